#!/bin/bash
# Every kind of mistake gets its status, code, pointer and an explanation, and draws nothing.
# shellcheck source=harness.sh
. "$(dirname "$0")/harness.sh"

daemon_start --cache-mb 0
call 201 PUT /v1/grooms/explicit -T groom.hair
renders=$(info .usage.renders)

# A line is: code | pointer | a part of the detail | the scene, in which G is a groom's id field.
while IFS='|' read -r code pointer detail scene; do
    status=400
    [[ $code != unknown_asset ]] || status=404
    refused $status "$code" POST /v1/render --data-raw "${scene//G/\"id\":\"builtin.wavy\"}"
    holds "(.pointer // \"\") == \"$pointer\""
    says "$detail"
done <<'END'
bad_json||empty|
bad_json||line 1, column 11|{"grooms":}
bad_json||comma too many|{"grooms":[{G},]}
bad_json||straight double quotes|{'grooms':[]}
bad_json||straight double quotes|{“grooms”:[]}
bad_json||no comments|{/* all */"grooms":[]}
bad_json||each field once|{"width":1,"width":2,"grooms":[{G}]}
bad_json||--data-binary|@scene.json
wrong_type||must be an object|[1]
missing_field|/grooms|required|{}
invalid_value|/grooms|nothing to draw|{"grooms":[]}
wrong_type|/grooms|a list|{"grooms":{G}}
wrong_type|/grooms/0|an object|{"grooms":["builtin.wavy"]}
missing_field|/grooms/1/id|required|{"grooms":[{G},{}]}
unknown_field|/grooms/0/name|allowed here: id,|{"grooms":[{"name":"x"}]}
unknown_field|/widht|did you mean "width"|{"widht":64,"grooms":[{G}]}
unknown_field|/Width|did you mean "width"|{"Width":64,"grooms":[{G}]}
unknown_field|/a~1b~0|unknown|{"a/b~":64,"grooms":[{G}]}
unknown_field|/jitter|unknown|{"jitter":[0,0],"grooms":[{G}]}
unknown_field|/grooms/0/material/colour|did you mean "color"|{"grooms":[{G,"material":{"colour":1}}]}
unknown_asset|/grooms/0/id|no groom "nobody"|{"grooms":[{"id":"nobody"}]}
unknown_asset|/grooms/0/id|builtin.wavy|{"grooms":[{"id":"builtin.bust"}]}
unknown_asset|/meshes/0/id|no mesh "explicit"|{"grooms":[],"meshes":[{"id":"explicit"}]}
unknown_asset|/environment/id|no environment|{"grooms":[{G}],"environment":{"id":"x"}}
invalid_id|/grooms/0/id|1 to 64|{"grooms":[{"id":"../lock"}]}
out_of_range|/width|from 1 to 4096, not 0|{"width":0,"grooms":[{G}]}
wrong_type|/width|whole number|{"width":10.5,"grooms":[{G}]}
wrong_type|/width|not "64"|{"width":"64","grooms":[{G}]}
limit_exceeded|/height|"side" is 4096|{"height":4294967360,"grooms":[{G}]}
limit_exceeded||"pixels"|{"width":4096,"height":4096,"views":[{},{},{},{}],"grooms":[{G}]}
limit_exceeded|/layout|16383|{"width":4096,"height":1,"views":[{},{},{},{}],"grooms":[{G}]}
out_of_range|/exposure|-20 to 20|{"exposure":1e39,"grooms":[{G}]}
out_of_range|/samples|1, 2, 4 or 8|{"samples":3,"grooms":[{G}]}
invalid_value|/format|did you mean "jpeg"|{"format":"jpg","grooms":[{G}]}
invalid_value|/lod/mode|auto, paper, off|{"lod":{"mode":"on"},"grooms":[{G}]}
invalid_value|/background|"transparent"|{"background":"#12345","grooms":[{G}]}
invalid_value|/lights|one of|{"lights":"disco","grooms":[{G}]}
wrong_type|/lossless|true or false|{"lossless":1,"grooms":[{G}]}
conflicting_fields|/lossless|webp or png|{"lossless":true,"format":"jpeg","grooms":[{G}]}
conflicting_fields|/format|webp|{"layout":"animation","format":"png","grooms":[{G}]}
conflicting_fields|/views|"camera"|{"camera":{},"views":[{}],"grooms":[{G}]}
invalid_value|/views|a camera|{"views":[],"grooms":[{G}]}
out_of_range|/views/1/pitch|-90 to 90|{"views":[{},{"pitch":91}],"grooms":[{G}]}
missing_field|/camera/target|required|{"camera":{"position":[0,0,1]},"grooms":[{G}]}
invalid_value|/camera/target|differ|{"camera":{"position":[0,0,1],"target":[0,0,1]},"grooms":[{G}]}
invalid_value|/camera/up|along|{"camera":{"position":[0,1,0],"target":[0,0,0],"up":[0,2,0]},"grooms":[{G}]}
conflicting_fields|/camera/yaw|"position"|{"camera":{"position":[0,0,1],"target":[0,0,0],"yaw":1},"grooms":[{G}]}
missing_field|/lights/0/position|point light|{"lights":[{"type":"point","direction":[1,0,0]}],"grooms":[{G}]}
invalid_value|/lights/0/direction|a length|{"lights":[{"direction":[0,0,0]}],"grooms":[{G}]}
wrong_type|/lights/0/direction|3 numbers|{"lights":[{"direction":[0,1]}],"grooms":[{G}]}
invalid_value|/grooms/0/transform/scale|flattens|{"grooms":[{G,"transform":{"scale":0}}]}
invalid_value|/grooms/0/transform|column-major|{"grooms":[{G,"transform":[1,0,0,5,0,1,0,0,0,0,1,0,0,0,0,1]}]}
invalid_value|/grooms/0/transform|flattens|{"grooms":[{G,"transform":[1,0,0,0,2,0,0,0,0,0,1,0,0,0,0,1]}]}
out_of_range|/grooms/0/material/color/0|0 to 1, not 255|{"grooms":[{G,"material":{"color":[255,0,0]}}]}
conflicting_fields|/grooms/0/material/melanin|"color"|{"grooms":[{G,"material":{"color":"#fff","melanin":1}}]}
conflicting_fields|/grooms/0/material/tip/absorption|"melanin"|{"grooms":[{G,"material":{"tip":{"absorption":[1,1,1],"melanin":1}}}]}
conflicting_fields|/grooms/0/material/redness|"melanin"|{"grooms":[{"id":"explicit","material":{"redness":1}}]}
invalid_value|/grooms/0/style/clump/amount|strands=N|{"grooms":[{"id":"explicit","style":{"clump":{"amount":0.5}}}]}
invalid_value|/grooms/0/style/subclump/amount|strands=N|{"grooms":[{"id":"explicit","style":{"subclump":{"amount":0.5}}}]}
END

for limit in grooms:128 meshes:128 views:64 lights:16; do
    jq -n "{grooms: []} | .${limit%:*} = [range(${limit#*:} + 1) | {}]" >scene.json
    refused 400 limit_exceeded POST /v1/render -d @scene.json
    says "\"${limit%:*}\" is ${limit#*:}"
done

# Too long: declared, sent in chunks, and once unpacked.
head -c 1100000 /dev/zero | tr '\0' ' ' >long.json
refused 413 too_large POST /v1/render --data-binary @long.json
says scene_bytes
refused 413 too_large POST /v1/render --data-binary @long.json -H 'Expect:'
refused 413 too_large POST /v1/render -T - <long.json
gzip long.json
refused 413 too_large POST /v1/render --data-binary @long.json.gz
truncate -s 513M huge.hair
refused 413 too_large PUT /v1/grooms/huge -T huge.hair
says upload_bytes

refused 404 unknown_route GET /v1/groom
says 'did you mean "/v1/grooms"'
refused 404 unknown_route GET /v1/grooms/a/b/c
refused 404 unknown_route GET /%ff%0d%0aX:1
refused 405 method_not_allowed GET /v1/render
same Allow "$(header Allow)" POST
refused 405 method_not_allowed PATCH /v1/environments/a
same Allow "$(header Allow)" 'GET, HEAD, PUT, DELETE'
for id in .hidden -a 'a%20b' 'explicit%00x' '%c3%a9' '%ff' "$(printf 'a%.0s' {1..65})"; do
    refused 400 invalid_id GET "/v1/grooms/$id"
    refused 400 invalid_id PUT "/v1/grooms/$id" -T groom.hair
done
refused 403 read_only PUT /v1/grooms/builtin.mine -T groom.hair
refused 403 read_only PATCH /v1/grooms/builtin.wavy -d '{}'
refused 403 read_only DELETE /v1/meshes/builtin.bust

while read -r code parameter method path; do
    refused 400 "$code" "$method" "$path" -d x
    holds ".parameter == \"$parameter\" and (has(\"pointer\") | not)"
done <<'END'
unknown_field colour GET /v1/grooms/explicit/thumbnail?colour=fff
invalid_value color GET /v1/grooms/explicit/thumbnail?color=
limit_exceeded size GET /v1/grooms/explicit/thumbnail?size=5000
limit_exceeded frames GET /v1/grooms/explicit/thumbnail?frames=65
limit_exceeded strands PUT /v1/grooms/new?strands=2000001
out_of_range size GET /v1/grooms/explicit/thumbnail?size=0
invalid_id mesh GET /v1/grooms/explicit/thumbnail?mesh=a,
wrong_type size GET /v1/grooms/explicit/thumbnail?size=64px
wrong_type yaw GET /v1/grooms/explicit/thumbnail?yaw=nan
conflicting_fields size GET /v1/grooms/explicit/thumbnail?size=1&size=2
conflicting_fields format GET /v1/grooms/explicit/thumbnail?format=png&layout=animation
invalid_value lighting GET /v1/grooms/explicit/thumbnail?lighting=%ff
invalid_value format GET /v1/grooms/explicit/export?format=fbx
invalid_value format GET /v1/grooms/explicit/export?format=json
out_of_range limit GET /v1/grooms?limit=0
invalid_value up PUT /v1/grooms/new?up=w
out_of_range scale PUT /v1/grooms/new?scale=0
unknown_field strands PUT /v1/meshes/new?strands=5
unknown_field size POST /v1/render?size=5
END
refused 400 invalid_value PUT '/v1/grooms/new?up=z&forward=-z' -T groom.hair
refused 404 unknown_asset GET /v1/grooms/nobody/thumbnail
holds 'has("pointer") | not'
refused 404 unknown_asset GET '/v1/grooms/explicit/thumbnail?mesh=builtin.bust,nobody'
holds '.parameter == "mesh"'

same "nothing was drawn" "$(info .usage.renders)" "$renders"
same "nothing was stored" "$(find store -name '*.record' -o -name '*.draft')" \
    store/grooms/explicit.record
