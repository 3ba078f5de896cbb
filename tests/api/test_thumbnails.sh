#!/bin/bash
# Tags, HEAD, 304 and the picture cache.
# shellcheck source=harness.sh
. "$(dirname "$0")/harness.sh"

daemon_start --cache-mb 1
call 201 PUT /v1/meshes/ball -T head.obj
call 201 PUT '/v1/grooms/g?mesh=ball' -T groom.hair
path='/v1/grooms/g/thumbnail?size=48'

call 200 GET "$path"
tag=$(header ETag) picture=$(body_hash) size=$(wc -c <body) renders=$(info .usage.renders)
check "a strong tag: $tag" grep -qE '^"[!#-~]+"$' <<<"$tag"
same "the first time" "$(header Groomd-Cache) $(header Cache-Control) $(header Vary)" \
    'miss no-cache Accept'
call 200 GET "$path&v=2"
same "the second time" "$(header Groomd-Cache) $(header ETag) $(body_hash)" "hit $tag $picture"
call 200 HEAD "$path"
same HEAD "$(header Content-Length) $(header ETag) $(header Content-Type)" "$size $tag image/webp"
for match in "$tag" "W/$tag" "\"other\", $tag" '*'; do
    call 304 GET "$path" -H "If-None-Match: $match"
    same "a 304" "$(header ETag) $(header Cache-Control) $(wc -c <body)" "$tag no-cache 0"
done
call 200 GET "$path" -H 'If-None-Match: "other"'
same "none of that was drawn" "$(info .usage.renders)" "$renders"

call 200 GET "$path" -H 'Accept: image/png,image/*;q=0.8' -H "If-None-Match: $tag"
same "the format by Accept" "$(header Content-Type)" image/png
call 200 GET "$path&format=jpeg" -H 'Accept: image/png'
same "the format by name" "$(header Content-Type) $(header Vary)" 'image/jpeg '

# Each parameter changes the picture and its tag.
for parameter in yaw=90 pitch=40 zoom=0.5 color=%23ff0000 color=00f "lighting=$(info '.rigs[1]')" \
    background=ffffff background=environment mesh=none mesh=builtin.bust frames=3 quality=10; do
    call 200 GET "$path&$parameter" -H "If-None-Match: $tag"
    differ "the picture with $parameter" "$(body_hash)" "$picture"
done

# So does each edit, to the groom or to its head.
edited() {
    local old=$picture
    call 200 GET "$path" -H "If-None-Match: $tag"
    tag=$(header ETag) picture=$(body_hash)
    differ "the picture after $1" "$picture" "$old"
}
call 200 PATCH /v1/grooms/g -d '{"material": {"color": "#00ff00"}}'
edited "a new material"
call 200 PATCH /v1/grooms/g -d '{"style": {"length": {"scale": 0.5}}}'
edited "a new style"
call 200 PUT '/v1/meshes/ball?scale=0.5' -T head.obj
edited "a new head"
call 200 PUT '/v1/grooms/g?mesh=ball' -T groom.tfx
edited "a new file"

# The cache keeps what was used last, within its bytes.
for yaw in {1..40}; do
    call 200 GET "/v1/grooms/g/thumbnail?size=400&format=png&background=environment&yaw=$yaw"
    sent=$((${sent:-0} + $(wc -c <body)))
    call 200 GET "$path"
    same "a picture in use stays" "$(header Groomd-Cache)" hit
    ((sent < 1200000)) || break
done
check "$sent bytes overflow the cache" test "$sent" -gt 1048576
check "the cache is within its bound" test "$(info .usage.cache.bytes)" -le 1048576
call 200 GET '/v1/grooms/g/thumbnail?size=400&format=png&background=environment&yaw=1'
same "the oldest has left" "$(header Groomd-Cache)" miss
daemon_stop

# Another daemon with no cache: the same tag and bytes, and a 304 loads nothing.
daemon_start --cache-mb 0
before=$(info '.usage | [.renders, .host.loads] | @text')
call 304 GET "$path" -H "If-None-Match: $tag"
same "a 304 draws and loads nothing" "$(info '.usage | [.renders, .host.loads] | @text')" "$before"
for _ in 1 2; do
    call 200 GET "$path"
    same "with no cache" "$(header Groomd-Cache) $(header ETag) $(body_hash)" "miss $tag $picture"
done
device=$(info '.device | @text') rasterizer=$(info .rasterizer)
daemon_stop

# Another device, where this is lavapipe: it has a different vector width. Mesa's shader cache
# takes no notice of the width, so it must not be shared.
width=128
[[ ${LP_NATIVE_VECTOR_WIDTH:-} != 128 ]] || width=256
LP_NATIVE_VECTOR_WIDTH=$width MESA_SHADER_CACHE_DIR=$PWD/shaders daemon_start
if [[ $(info '.device | @text') != "$device" ]]; then
    call 200 GET "$path" -H "If-None-Match: $tag"
fi
daemon_stop

# Another rasterizer.
if [[ $rasterizer != vulkan ]]; then
    daemon_start --rasterizer vulkan
    call 200 GET "$path" -H "If-None-Match: $tag"
    daemon_stop
fi

# Another build: the same program with a byte more.
cp "$GROOMD" rebuilt
echo >>rebuilt
GROOMD=$PWD/rebuilt daemon_start
call 200 GET "$path" -H "If-None-Match: $tag"
call 204 DELETE /v1/grooms/g
refused 404 unknown_asset GET "$path" -H "If-None-Match: *"
