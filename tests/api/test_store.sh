#!/bin/bash
# The store: the files of each format, replicas, damage and a full disk.
# shellcheck source=harness.sh
. "$(dirname "$0")/harness.sh"

## A store in each format. Never change them: add another beside them.
cp -R "$HERE/data/store-1" store
chmod -R u+w store
cp -R "$HERE/data/store-2/." store
chmod -R u+w store
daemon_start --host-memory-mb 0
one=$URL first=$PID
call 200 GET /v1/grooms/Strands
holds '[.kind, .strands, .points, .mesh, .strand_width, .material.color, .style.frizz.amplitude]
    == ["strands", 40, 160, "ball", 0.002, "file", 0.001]'
call 200 GET '/v1/grooms/tuft/export?format=json'
holds "[.guides, .bundles, .strands] == $(jq -c '[.guides, .bundles, .strands]' tuft.json)"
holds '[.densities, .uvs[4], .style.wave.amplitude, .material.melanin, .material.tip.absorption]
    == [[1, 1, 0.5, 1, 1], [1, 0.5], 0.004, 0.3, [1, 2, 3]]'
call 200 GET /v1/meshes/ball
holds '.triangles == 48'
call 200 GET /v1/environments/sky
holds '.width == 4'
call 200 POST /v1/render -d '{"width": 32, "height": 32, "environment": {"id": "sky"},
    "grooms": [{"id": "Strands"}, {"id": "tuft"}]}'
call 200 GET /v1/meshes/puppet
holds '.triangles == 4'
call 200 GET /v1/grooms/tapered
holds '[.strands, .points, .mesh] == [3, 9, "puppet"]'
call 200 GET '/v1/grooms/tapered/thumbnail?size=32'

## Two replicas
daemon_start
two=$URL
path='/v1/grooms/shared/thumbnail?size=32&format=png'

# agree WHAT: checks that both replicas show the same new picture.
agree() {
    URL=$two call 200 GET "$path" -H "If-None-Match: ${tag:-\"\"}"
    differ "$1, through the other replica" "$(body_hash)" "${picture:-}"
    tag=$(header ETag) picture=$(body_hash)
    URL=$one call 200 GET "$path"
    same "$1, on both" "$(header ETag) $(body_hash)" "$tag $picture"
}
URL=$two refused 404 unknown_asset GET "$path"
URL=$one call 201 PUT /v1/grooms/shared -T groom.hair
agree "an upload"
URL=$one call 200 PUT /v1/grooms/shared -T tuft.json
agree "a replacement"
URL=$one call 200 PATCH /v1/grooms/shared -d '{"style": {"curl": {"radius": 0.02}}}'
agree "an edit"

# Edits of different fields, through both at once, are all kept.
clients=()
for field in clump.scatter wave.amplitude kink.amplitude frizz.amplitude flyaways.fraction \
    length.variation subclump.amount curl.variation; do
    ((${#clients[@]} % 2)) && url=$one || url=$two
    curl -sS -o /dev/null -X PATCH "$url/v1/grooms/shared" -d "$(jq -n ".style.$field = 0.0123")" &
    clients+=($!)
done
wait "${clients[@]}"
call 200 GET /v1/grooms/shared
holds '[.style | .. | select(. == 0.0123)] | length == 8'

URL=$one call 204 DELETE /v1/grooms/shared
refused 404 unknown_asset GET "$path"
daemon_stop

## Damage. This daemon keeps only one stored asset in memory.
URL=$one
for id in bit cut lost record empty later other sound; do
    call 201 PUT /v1/grooms/$id -T groom.hair
done
printf '\001' | dd of="$(echo store/grooms/bit@*)" bs=1 seek=30000 conv=notrunc status=none
truncate -s 1000 store/grooms/cut@*
rm store/grooms/lost@*
sed -i 's/"strands":600/"strands":601/' store/grooms/record.record
: >store/grooms/empty.record
sed -i '1s/ 1 / 2 /' store/grooms/later.record
cp store/grooms/sound.record store/grooms/other.record
echo notes >store/grooms/README
for id in bit cut lost record empty other later; do
    refused 500 stored_asset_damaged GET "/v1/grooms/$id/thumbnail?size=16"
    says "\"$id\""
done
says 'later version'
call 200 GET '/v1/grooms/sound/thumbnail?size=16'
call 200 GET /v1/grooms
holds '[.items[].id] | index("sound") and index("tuft") and (index("record") | not)'
for id in bit record; do
    call 200 PUT /v1/grooms/$id -T groom.tfx
    call 200 GET "/v1/grooms/$id/thumbnail?size=16"
done
call 204 DELETE /v1/grooms/empty
same "the files of mended and deleted assets" \
    "$(find store/grooms -name 'bit*' -o -name 'record*' -o -name 'empty*' | wc -l)" 4

## No room: a real full disk where we may mount one, and a limit on a file's size everywhere.
# Uploads that are too large for the store leave everything as it was.
overflow() {
    call 201 PUT /v1/grooms/kept -T groom.hair
    local kept
    kept=$(jq -r .revision body)
    # The first does not fit as it arrives, and the second only once it is unpacked.
    for file in large.hair large.hair.gz; do
        refused 507 store_full PUT /v1/grooms/kept -T $file
        refused 507 store_full PUT /v1/grooms/new -T $file
    done
    refused 404 unknown_asset GET /v1/grooms/new
    call 200 GET /v1/grooms/kept
    same "the groom after a failed write" "$(jq -r .revision body)" "$kept"
    call 201 PUT /v1/grooms/small -T groom.tfx
    call 200 GET '/v1/grooms/kept/thumbnail?size=16'
}
PYTHONPATH=$HERE /usr/bin/python3 -c 'import numpy, samples, sys
sys.stdout.buffer.write(samples.hair(numpy.tile(samples.strands(100), (300, 1, 1))))' >large.hair
gzip -k large.hair

prlimit --pid "$first" --fsize=1000000:
overflow
same "drafts left behind" "$(ls store/tmp)" ''

mkdir disk
if unshare -rm mount -t tmpfs none disk 2>/dev/null; then
    # shellcheck disable=SC2016
    launcher=(unshare -rm sh -c 'mount -t tmpfs -o size=1m none disk && exec "$@"' sh)
    daemon_start --store disk --host-memory-mb 0
    overflow
    head -c 1M /dev/zero >"/proc/$PID/root$PWD/disk/filler" 2>/dev/null || true
    refused 507 store_full PATCH /v1/grooms/kept -d '{"material": {"grey": 1}}'
    call 204 DELETE /v1/grooms/small
    call 200 PATCH /v1/grooms/kept -d '{"material": {"grey": 1}}'
else
    echo "cannot mount a small disk here"
fi
