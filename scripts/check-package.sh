#!/bin/sh
# Installs the package as users do, from its tarball and from git, and fits with each.
set -eu
cd "$(dirname "$0")/.."
project=$PWD
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

# Installs $2 into the new folder $1, with $3 as the PATH.
try_install() (
  mkdir "$work/$1"
  cd "$work/$1"
  cp "$project/test/package/consumer.ts" consumer.mts
  cp "$project/test/package/consumer.ts" consumer.cts
  echo '{ "private": true }' >package.json
  PATH=$3
  npm install --silent "$2"
  node "$project/node_modules/typescript/bin/tsc" --strict --module node16 --types node \
    --typeRoots "$project/node_modules/@types" consumer.mts consumer.cts
  node consumer.mjs
  node consumer.cjs
  node_modules/.bin/sparsepath fit --response health --drop country \
    "$project/node_modules/vega-datasets/data/gapminder-health-income.csv" >summary.txt
  echo "The install from $1 works."
)

# A PATH with Node alone, and so no compiler.
mkdir "$work/bin"
ln -s "$(command -v node)" "$(command -v npm)" "$work/bin"
try_install tarball "$work/$(node scripts/pack.mjs "$work")" "$work/bin"
"$work/tarball/node_modules/.bin/sparsepath" build-mpi
try_install git "git+file://$project#$(git rev-parse HEAD)" "$PATH"
