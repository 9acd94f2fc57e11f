#!/usr/bin/env bash
# Packs the build as a .deb, unpacks it elsewhere, and uses it as the manual says.
# Arguments: the build folder, and a python3 with NumPy and h5py.
set -euxo pipefail
build=$1
python=$2
here=$(dirname "$(readlink -f "$0")")
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cd "$work"

cpack --config "$build/CPackConfig.cmake" -B package
depends=$(dpkg-deb --field package/arenite_*.deb Depends)
for needed in libdeal.ii libhdf5-openmpi libcholmod libexpat zlib1g python3-matplotlib; do
  [[ $depends == *"$needed"* ]]
done
dpkg-deb --extract package/arenite_*.deb unpacked
prefix=$work/unpacked/usr
# A shipped case that only the installation has shows that the checkout is not what answers.
mv "$prefix/share/arenite/cases/"{response-2d,installed}.toml
small=(--threads 1 --set pack.grains=400 --set "tile.counts=[3, 3]" --set response.sources=4
  --set "response.depths=[4, 8]")

"$prefix/bin/arenite" new installed
LD_DEBUG=files LD_DEBUG_OUTPUT=$work/loaded "$prefix/bin/arenite" run installed.toml "${small[@]}"
grep -q "calling init: $prefix/.*libarenite_deal_ii.so" loaded.*
grep -q 'data:image/png' results/installed/report.html
PYTHONPATH=$prefix/lib/python3/dist-packages "$python" -B -c '
import arenite
assert arenite.open("results/installed").specimen().grains["position"].shape == (3600, 2)'

cp -r "$prefix/share/doc/arenite/docs/example" my-stages
cd my-stages
cmake -B build -G Ninja "-DCMAKE_PREFIX_PATH=$prefix"
cmake --build build
build/my_arenite run kick.toml --threads 1 --no-report
grep -q '"kicked": 200' results/kick/summary.json
build/my_arenite keys cone | grep "cone_slope: number in deg"
build/my_arenite run cone.toml --threads 1 --no-report
cat >again.toml <<END
dimension = 2
stage = [{ kind = "load", file = "results/cone/results.h5" }, { kind = "moduli" }]
END
build/my_arenite run again.toml --threads 1 --no-report
build/my_arenite run cone.toml --threads 1 --no-report --set "pack.pressure=40 MPa" --out pressed
# A stored specimen keeps its law, under which four times the pressure doubles the moduli.
PYTHONPATH=$prefix/lib/python3/dist-packages "$python" -B -c '
import arenite
runs = [arenite.open(folder) for folder in ("results/cone", "results/again", "pressed")]
first, again, pressed = (run.summary["results"]["moduli"] for run in runs)
assert abs(again["bulk_relaxed"] / first["bulk_relaxed"] - 1) < 1e-6
assert abs(pressed["bulk_medium_plain"] / first["bulk_medium_plain"] - 2) < 1e-3
assert runs[1].specimen().materials["constants"]["young_modulus"][0] == 70e9'
if "$prefix/bin/arenite" check again.toml 2>refusal; then exit 1; fi
grep "contact law 'cone', which this program lacks" refusal
build/my_arenite new installed
build/my_arenite run installed.toml "${small[@]}" --no-report

# What was written for release 0.1.0 works as it is, and all headers compile together.
cd "$work"
PYTHONPATH=$prefix/share/arenite/postproc/python "$python" -B -c '
import arenite
assert "postproc" in arenite.__file__ and arenite.open("results/installed").specimen()'
for project in released/example released/program together; do
  cmake -S "$here/$project" -B "$project" -G Ninja "-DCMAKE_PREFIX_PATH=$prefix"
  cmake --build "$project"
done
cd released
program/old_program
example/my_arenite run "$here/released/example/kick.toml" --threads 1 --no-report
grep -q '"kicked": 200' results/kick/summary.json
