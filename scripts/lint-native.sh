#!/bin/sh
# Checks the C and C++ with clang-format and clang-tidy. With --format, formats it instead.
set -eu
cd "$(dirname "$0")/.."

format() {
  find native mpi test \( -name '*.[ch]pp' -o -name '*.[ch]' \) -exec clang-format "$@" {} +
}

if [ "${1:-}" = --format ]; then
  format -i
  exit
fi
format --dry-run --Werror
# The linker would merge the inline members of two types of one name, without a word.
twice=$(grep -rhoE '^(struct|class) \w+ [{:f]' native --include='*.hpp' | cut -d' ' -f2 | sort | uniq -d)
if [ -n "$twice" ]; then
  echo "More than one header defines:" $twice >&2
  exit 1
fi
node scripts/tidy-native.mjs
