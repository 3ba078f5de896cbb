#!/bin/bash
# Upload, describe, list, patch, export and delete.
# shellcheck source=harness.sh
. "$(dirname "$0")/harness.sh"

daemon_start --cache-mb 0

revision() {
    jq -r .revision body
}

## Each collection
while read -r collection file expected; do
    call 201 PUT "/v1/$collection/Item-1.a_b" -T "$file"
    holds ".id == \"Item-1.a_b\" and .warnings != null and .builtin == false and $expected"
    cp body uploaded
    call 200 PUT "/v1/$collection/Item-1.a_b" --data-binary "@$file"
    call 200 GET "/v1/$collection/Item-1.a_b"
    check "the description is the upload's answer" cmp body uploaded
    refused 404 unknown_asset GET "/v1/$collection/item-1.a_b"
    call 200 GET "/v1/$collection"
    holds '.next == null and .items[0].id == "Item-1.a_b" and .items[1].builtin'
    refused 415 unknown_format PUT "/v1/$collection/Item-1.a_b" -d 'This is a letter.'
    refused 415 unknown_format PUT "/v1/$collection/Item-1.a_b" -d ''
    call 204 DELETE "/v1/$collection/Item-1.a_b"
    refused 404 unknown_asset GET "/v1/$collection/Item-1.a_b"
    refused 404 unknown_asset DELETE "/v1/$collection/Item-1.a_b"
done <<'END'
grooms groom.hair .kind == "strands" and .strands == 600 and .points == 4800
meshes head.obj .kind == "mesh" and .triangles == 192 and (.bounds.max[0] - 0.09 | fabs) < 1e-6
environments sky.hdr .kind == "environment" and .width == 4 and .height == 2
END
same "deleting leaves no file" "$(find store -type f)" store/lock

## Uploads
call 201 PUT /v1/grooms/a -T groom.hair
first=$(revision)
top=$(jq .bounds.max[1] body)
gzip -k groom.hair
call 201 PUT /v1/grooms/b -T - <groom.hair.gz
same "gzipped and in chunks, the same content" "$(revision)" "$first"
head -c 1000 groom.hair >cut.hair
refused 422 damaged_file PUT /v1/grooms/a -T cut.hair
call 200 GET /v1/grooms/a
same "a damaged file replaces nothing" "$(revision)" "$first"

refused 404 unknown_asset PUT '/v1/grooms/c?mesh=ball' -T groom.hair
holds '.parameter == "mesh"'
refused 422 damaged_file PUT '/v1/meshes/ball' -d $'v 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 9\n'
printf 'g extra\nf 1 2 20\n' | cat head.obj - >parts.obj
call 201 PUT '/v1/meshes/ball?show=extra' -T parts.obj
holds '.triangles == 1'
call 200 PUT '/v1/meshes/ball?hide=EX*' -T parts.obj
holds '.triangles == 192'
call 201 PUT '/v1/grooms/c?mesh=ball&up=-y&forward=+z&scale=100&strand_width=0.05' -T groom.hair
holds ".mesh == \"ball\" and .strand_width == 0.05 and (.bounds.min[1] + 100 * $top | fabs) < 1e-4"
misfit='any(.warnings[]; contains("not on the head"))'
holds "$misfit"
call 201 PUT '/v1/grooms/d?mesh=ball' -T groom.hair
holds "$misfit | not"
call 200 PUT '/v1/grooms/d?mesh=ball&scale=0.1' -T groom.hair
holds "$misfit"
call 200 PATCH /v1/grooms/d -d '{"mesh": "ball"}'
holds "$misfit"
call 200 PUT /v1/grooms/d -T guides.tfx
holds 'any(.warnings[]; contains("strands=50000"))'
call 201 PUT '/v1/grooms/grown?strands=3000' -T guides.tfx
holds '.kind == "hair_mesh" and .strands == 3000 and .style.clump.amount > 0'

## Pages
call 200 GET /v1/grooms
all=$(jq -r '.items[].id' body)
holds '[.items[].id] | . == sort and length >= 12'
paged='' cursor=''
while call 200 GET "/v1/grooms?limit=4&cursor=$cursor"; do
    holds '.items | length >= 1 and length <= 4'
    paged+=$(jq -r '.items[].id' body)$'\n'
    [[ $(jq .next body) != null ]] || break
    cursor=$(jq -r .next body)
done
same "the pages add up to the list" "${paged%$'\n'}" "$all"

## The hair mesh document
call 201 PUT /v1/grooms/tuft -T tuft.json
holds '[.kind, .strands, .bundles, .guides, .layers] == ["hair_mesh", 2000, 2, 5, 3]'
holds '.bounds == {min: [-0.09, 0, -0.02], max: [0.09, 0.13, 0.04]}'
tuft=$(revision)
sed 's/$/\r/; s/#b5651d/#B5651D/' tuft.json | iconv -t UTF-16 | gzip >saved.json.gz
call 200 PUT /v1/grooms/tuft -T saved.json.gz
same "a document in UTF-16 with CRLF, gzipped" "$(revision)" "$tuft"
call 201 PUT '/v1/grooms/big-tuft?scale=100&strands=50' -T tuft.json
holds '[.units_per_metre, .strand_width, .strands, .bounds.max[1]] == [100, 0.04, 50, 13]'

while IFS=';' read -r status code pointer change; do
    jq "$change" tuft.json >changed.json
    refused "$status" "$code" PUT /v1/grooms/tuft -T changed.json
    holds ".pointer == \"$pointer\""
done <<'END'
422;damaged_file;/bundles/1/1;.bundles[1][1] = 5
422;damaged_file;/bundles/0;.bundles[0] = [0, 1]
422;damaged_file;/guides/3;.guides[3] |= .[1:]
422;damaged_file;/guides/0/1/2;.guides[0][1][2] = "x"
422;damaged_file;/guides;del(.guides)
422;damaged_file;/uvs;.uvs = [[0, 0]]
422;damaged_file;/version;.version = 2
413;too_large;/strands;.strands = 2000001
400;unknown_field;/guide;.guide = []
404;unknown_asset;/mesh;.mesh = "nobody"
END
head -n 6 tuft.json >changed.json
refused 422 damaged_file PUT /v1/grooms/tuft -T changed.json
says 'line 7'
echo '// A tuft' | cat - tuft.json >changed.json
refused 422 damaged_file PUT /v1/grooms/tuft -T changed.json
says 'no comments'
jq '.mesh = "nobody"' tuft.json >changed.json
call 200 PUT '/v1/grooms/tuft?mesh=none' -T changed.json
same "a document without its head" "$(revision)" "$tuft"

## Preconditions
while read -r precondition; do
    refused 412 precondition_failed PUT /v1/grooms/tuft -T groom.hair -H "$precondition"
    refused 412 precondition_failed PATCH /v1/grooms/tuft -d '{"strands": 9}' -H "$precondition"
    refused 412 precondition_failed DELETE /v1/grooms/tuft -H "$precondition"
done <<END
If-None-Match: *
If-None-Match: "$tuft"
If-Match: "$first"
If-Match: W/"$tuft"
If-Match: $tuft
END
call 200 PATCH /v1/grooms/tuft -d '{}' -H "If-Match: \"$first\", \"$tuft\""
refused 412 precondition_failed PUT /v1/grooms/once -T groom.hair -H 'If-Match: *'
call 201 PUT /v1/grooms/once -T groom.hair -H 'If-None-Match: *'
call 200 PUT /v1/grooms/once -T tuft.json -H "If-Match: \"$first\""
call 204 DELETE /v1/grooms/once -H "If-Match: \"$tuft\""

## Patches
call 200 PATCH /v1/grooms/tuft -d '{"style": {"curl": {"radius": 0.01}}, "material": {"melanin": 0.2}}'
holds '.style | .curl.radius == 0.01 and .wave.amplitude == 0.004'
holds '.material | .melanin == 0.2 and (has("color") | not)'
differ "an edit's revision" "$(revision)" "$tuft"
call 200 PATCH /v1/grooms/tuft \
    -d '{"style": {"curl": null}, "material": {"color": "#b5651d", "melanin": null}}'
same "the revision once the edit is undone" "$(revision)" "$tuft"
refused 400 out_of_range PATCH /v1/grooms/tuft -d '{"strands": 7, "material": {"grey": 2}}'
refused 400 out_of_range PATCH /v1/grooms/tuft -d '{"material": {"grey": 1}, "guides": {"5": []}}'
refused 400 limit_exceeded PATCH /v1/grooms/tuft -d '{"strands": 2000001}'
refused 400 conflicting_fields PATCH /v1/grooms/tuft -d "$(jq '{guides: .guides[:4]}' tuft.json)"
refused 404 unknown_asset PATCH /v1/grooms/tuft -d '{"mesh": "nobody"}'
refused 404 unknown_asset PATCH /v1/grooms/nobody -d '{}'
call 200 GET /v1/grooms/tuft
same "a refused patch changes nothing" "$(revision)" "$tuft"
call 200 PATCH /v1/grooms/tuft \
    -d '{"strands": 70, "mesh": "ball", "guides": {"1": {"2": [0, 0.2, 0]}}, "densities": [1, 1, 0.5, 1, 1]}'
holds '.strands == 70 and .mesh == "ball" and .bounds.max[1] == 0.2'
call 200 PATCH /v1/grooms/tuft -d '{"mesh": null, "densities": {"0": 0.25}}'
holds '.strands == 70 and (has("mesh") | not)'

refused 400 invalid_value PATCH /v1/grooms/a -d '{"strands": 100}'
says 'strands=N'
refused 400 invalid_value PATCH /v1/grooms/a -d '{"style": {"clump": {"amount": 1}}}'
call 200 PATCH /v1/grooms/a -d '{"strand_width": 0.001}'
holds '.strand_width == 0.001 and .strands == 600'
call 200 PATCH /v1/grooms/a -d '{"strand_width": null}'
same "a null restores the default" "$(revision)" "$first"

## Exports
call 200 GET '/v1/grooms/tuft/export?format=json'
cp body exported.json
holds ".guides == $(jq -c '.guides | .[1][2] = [0, 0.2, 0]' tuft.json)"
holds '.bundles == [[0, 1, 2, 3], [1, 4, 2]] and .densities == [0.25, 1, 0.5, 1, 1]'
call 200 GET /v1/grooms/tuft
patched=$(revision)
call 201 PUT /v1/grooms/copy -T exported.json
same "a document goes round without loss" "$(revision)" "$patched"

call 200 GET '/v1/grooms/tuft/export?format=hair'
same "the name of an export" "$(header Content-Disposition)" 'attachment; filename="tuft.hair"'
same "the strands in the header" "$(od -An -tu4 -j4 -N4 body | tr -d ' ')" 70
same "the colour in the header, #b5651d" \
    "$(od -An -tf4 -j28 -N12 body | jq -sc 'map(. * 255 | round)')" '[181,101,29]'
call 200 GET '/v1/grooms/a/export?format=obj'
cp body exported.obj
call 200 PUT /v1/grooms/copy -T exported.obj
holds ".strands == 600 and (.bounds.max[1] - $top | fabs) < 1e-4"

## A default head that has gone
call 204 DELETE /v1/meshes/ball
refused 404 unknown_asset GET /v1/grooms/c/thumbnail
says 'default head "ball"'
call 200 GET '/v1/grooms/c/thumbnail?mesh=none&size=32'
