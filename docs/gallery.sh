#!/bin/bash
# Draws the built-in grooms with a real daemon, and puts them together as gallery.webp.
# Usage: docs/gallery.sh [OUTPUT]. Needs curl and Pillow. GROOMD names a daemon that is already built.
set -euo pipefail

docs=$(cd "$(dirname "${BASH_SOURCE[0]}")" && pwd)
output=${1:-$docs/gallery.webp}
if [[ ! ${GROOMD:-} ]]; then
    "$docs/../run" build
    GROOMD=$docs/../build/groomd
fi

# Each groom, with the camera's yaw and the colour behind it.
portraits=(
    'wavy 25 d9e2e6' 'afro -20 f0dcc0' 'bob 25 dfe3da' 'beard 20 d5dce8'
    'ponytail 50 a9bcc9' 'straight -15 ecdcdc' 'buzz 30 e6e1d6' 'curly -20 c9dcd6'
)

scratch=$(mktemp -d)
unset "${!GROOMD_@}"
"$GROOMD" --listen 127.0.0.1:0 --store "$scratch/store" >"$scratch/ready" &
daemon=$!
trap 'kill "$daemon" 2>/dev/null && wait "$daemon"; rm -rf "$scratch"' EXIT
until url=$(sed -n 's/^groomd listening on //p' "$scratch/ready" 2>/dev/null) && [[ $url ]]; do
    kill -0 "$daemon" 2>/dev/null || {
        echo "gallery.sh: groomd did not start" >&2
        exit 1
    }
    sleep 0.1
done

tiles=()
for portrait in "${portraits[@]}"; do
    read -r name yaw background <<<"$portrait"
    tiles+=("$scratch/$name.png")
    curl -fsS --noproxy '*' -o "${tiles[-1]}" \
        "$url/v1/grooms/builtin.$name/thumbnail?size=512&format=png&yaw=$yaw&background=%23$background"
done

/usr/bin/python3 - "$output" "${tiles[@]}" <<'END'
import sys
from PIL import Image

tiles = [Image.open(path) for path in sys.argv[2:]]
side, columns = tiles[0].width, len(tiles) // 2
sheet = Image.new("RGB", (columns * side, 2 * side))
for index, tile in enumerate(tiles):
    sheet.paste(tile, (index % columns * side, index // columns * side))
sheet.save(sys.argv[1], quality=90, method=6)
END
echo "wrote $output"
