#!/usr/bin/env bash
# A user's script, written against the ilr program of version 0.2.0. It uses every command, flag,
# word and JSON key of that release. Never edit it: it must keep passing.
# Usage: commands_0_2.sh PROGRAM
set -euo pipefail
program=$(realpath "$1")
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cd "$work"

ilr() { "$program" "$@" >out 2>err || { echo "failed: ilr $*" && cat err && exit 1; }; }
printed() { for text in "$@"; do grep -qF -- "$text" out || { echo "no $text in:" && head out && exit 1; }; done; }
fails_with() {
  local status=0
  "$program" "${@:2}" >out 2>err || status=$?
  ((status == $1)) || { echo "status $status, and not $1: ilr ${*:2}" && exit 1; }
}

# Ten seconds of a pendulum, at 50 Hz.
awk 'BEGIN { print "t,q,qd,tau,note"; for (i = 0; i < 500; ++i) {
  t = i / 50; q = sin(1.3 * t) + 0.4 * sin(3.1 * t); qd = 1.3 * cos(1.3 * t) + 1.24 * cos(3.1 * t)
  qdd = -1.69 * sin(1.3 * t) - 3.844 * sin(3.1 * t)
  printf "%.2f,%.6f,%.6f,%.4f,7\n", t, q, qd, 0.5 * qdd - 9.81 * cos(q) + 0.3 * qd + 0.01 * sin(i * i) } }' >raw.csv
cat >arm.urdf <<'END'
<robot name="pendulum"><link name="base"/><link name="rod"/>
<joint name="q" type="continuous"><parent link="base"/><child link="rod"/><axis xyz="0 1 0"/></joint></robot>
END
transposed() { awk -F, '{ for (j = 1; j <= NF; ++j) row[j] = row[j] (NR > 1 ? "," : "") $j } END { for (j = 1; j in row; ++j) print row[j] }'; }
table=(--separator , --decimal . --skip-lines 0 --skip-bad-rows)
model=(--preset default --fallback linear --structure auto --degree 1 --seed 2 --components 10 --memory 100 --threads 1)
columns=(--input-columns 1-3 --target-columns 4)

ilr --version
ilr --help
ilr learn -h
fails_with 2 learn --no-such-flag
fails_with 1 info raw.csv

ilr prepare raw.csv -o log.csv
[[ $(head -1 log.csv) == q,q_velocity,q_acceleration,tau ]]
cut -d, -f1-3 log.csv >x.csv
cut -d, -f4 log.csv >y.csv
cut -d, -f1,2 raw.csv >positions.csv
cut -d, -f1,4 raw.csv >torques.csv
cut -d, -f1,2,4 raw.csv | transposed >raw_wide.csv
transposed <log.csv >wide.csv
for command in prepare learn; do
  ilr $command raw.csv --positions q --velocities qd --torques tau --ignore note --time t --time-unit s \
    --topic /joint_states --cutoff 5 --gap 1 --keep-every 1 "${table[@]}" --output result
  ilr $command positions.csv --joints 1 --targets torques.csv --rate 50 -o result
  ilr $command raw_wide.csv --transpose -o result
done
for unit in ms:1e3 us:1e6 ns:1e9; do
  awk -F, -v k="${unit#*:}" 'NR > 1 { printf "%.0f,%s,%s\n", k * $1, $2, $4 }' raw.csv >ticks.csv
  ilr prepare ticks.csv --joints 1 --time-unit "${unit%:*}"
done
ilr learn raw.csv "${model[@]}" --report learn.html -o arm.ilr
printed 'RMS error'

ilr fit log.csv --inputs 3 "${model[@]}" --output fit.ilr
ilr fit log.csv --inputs 3 --stream --structure none --fallback mean -o fit.ilr
ilr fit log.csv --inputs 3 --structure arm -o fit.ilr
ilr fit log.csv --inputs 3 --preset paper --fallback zero -o fit.ilr
ilr fit log.csv --inputs 3 --preset single -o fit.ilr
for command in 'learn raw.csv -o result' 'fit log.csv --inputs 3 -o result' 'evaluate log.csv --inputs 3'; do
  "$program" $command --urdf arm.urdf --tip rod >out 2>err || grep -q 'this build cannot read URDF' err
done

for command in 'fit --structure none -o fit.ilr' 'evaluate --structure none' 'score arm.ilr' 'update arm.ilr -o more.ilr'; do
  ilr $command log.csv "${columns[@]}" "${table[@]}"
  ilr $command wide.csv "${columns[@]}" --transpose
  ilr $command log.csv --ignore tau --targets y.csv
done
for holdout in blocks future interleaved motion; do
  ilr evaluate log.csv --inputs 3 "${model[@]}" --holdout $holdout --json --report evaluate.html
done
scores=('"mse":' '"nmse":' '"log_density":' '"coverage":' '"components":' '"rows":' '"structure": "arm"' '"outputs":' '"name":')
printed "${scores[@]}" '"linear":'
ilr score arm.ilr log.csv --train log.csv --json --report score.html
printed "${scores[@]}"
[[ -s learn.html && -s evaluate.html && -s score.html ]]
ilr update arm.ilr log.csv --components 20 --memory 0 --threads 1 --output more.ilr
ilr update more.ilr log.csv

ilr export arm.ilr -o small.ilr
ilr export more.ilr --output small.ilr
ilr predict small.ilr - --input-columns 1-3 --familiarity --trust --threads 1 "${table[@]}" <log.csv
[[ $(head -1 out) == mean_tau,stddev_tau,familiarity,trust ]]
ilr predict small.ilr wide.csv --transpose --ignore tau
for form in ';:;' '|:|' $'tab:\t' 'space: '; do
  tr ., ",${form#*:}" <x.csv | ilr predict small.ilr - --separator "${form%%:*}" --decimal ,
done
ilr info small.ilr
ilr info arm.ilr --json
printed '"version":' '"bytes":' '"can_learn": true' '"structure": "arm"' '"components":' '"degree": 1' '"rows":' \
  '"named": true' '"inputs":' '"outputs":' '"name": "tau"' '"low":' '"high":'
