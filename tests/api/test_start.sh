#!/bin/bash
# Flags, variables, start-up faults and signals.
# shellcheck source=harness.sh
. "$(dirname "$0")/harness.sh"

# ends STATUS TEXT FLAG...: groomd must exit with that status, and one line holding the text.
ends() {
    local status=0
    "$GROOMD" --listen 127.0.0.1:0 --store store "${@:3}" >output 2>errors || status=$?
    same "the status for ${*:3}" "$status" "$1"
    same "the lines for ${*:3}" "$(cat output errors | grep -c '^groomd')" 1
    check "'$2' in '$(cat output errors)'" grep -qF -- "$2" output errors
}

"$GROOMD" --help >help
for flag in listen store device cache-mb memory-mb queue rasterizer; do
    check "--help names --$flag" grep -q -- "--$flag " help
done
ends 0 'groomd ' --version
ends 2 'try --cache-mb' --cache-size 3
ends 2 'see --help' --xyzzy
ends 2 '--queue needs a value' --queue
ends 2 'from 1 to' --queue 0
ends 2 'whole number' --cache-mb=-1
ends 2 'whole number' --cache-mb 1.5
ends 2 'auto|vulkan|native' --rasterizer fast
GROOMD_MEMORY_MB=lots ends 2 GROOMD_MEMORY_MB
ends 1 'HOST:PORT' --listen 8080
ends 1 'HOST:PORT' --listen 127.0.0.1:70000
ends 1 '--store' --store groom.hair/store
ends 1 'no-such-device' --device no-such-device

GROOMD_QUICK_START=0 daemon_start
call 200 GET /v1/meshes/builtin.bust
holds '.resident'
daemon_stop

GROOMD_QUEUE=7 GROOMD_CACHE_MB=3 daemon_start --cache-mb=5
same "a variable" "$(info .limits.queue)" 7
same "a flag over a variable" "$(info .usage.cache.max_bytes)" $((5 << 20))
call 200 GET /v1/info
holds '.limits | [.side, .views, .pixels, .grooms, .lights, .scene_bytes, .upload_bytes, .strands]
    == [4096, 64, 64e6, 128, 16, 1048576, 536870912, 2e6]'
holds ".version == \"$("$GROOMD" --version | cut -d' ' -f2)\" and (.rigs | length) >= 3"
holds '.usage.renders == 1'
call 200 GET /v1/meshes/builtin.bust
holds '.resident == false' # the harness asks for a quick start
call 200 GET /healthz
call 200 GET /readyz
ends 1 'in use' --listen "${URL#http://}"
same "one connection serves an error and then an answer" \
    "$(curl -sS -o /dev/null -o /dev/null -w '%{http_code} %{num_connects} ' \
        "$URL/nothing" "$URL/healthz")" '404 1 200 0 '
daemon_stop "$PID" INT

# The store is made before the device is looked for.
XDG_DATA_HOME=$PWD/data "$GROOMD" --listen 127.0.0.1:0 --device no-such-device 2>errors || true
check "the default store" test -d data/groomd/grooms
XDG_DATA_HOME='' HOME=$PWD/home "$GROOMD" --listen 127.0.0.1:0 --device no-such-device 2>errors ||
    true
check "the default store with no XDG_DATA_HOME" test -d home/.local/share/groomd/grooms
