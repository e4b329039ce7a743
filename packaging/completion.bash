# Bash completion for ringmark. Commands and options come from its own help.
# shellcheck shell=bash

_ringmark() {
  local program=$1 current=$2 previous=$3 words=
  case $previous in
  ledger) words='list forget' ;;
  --ring) words='negacyclic cyclic plain' ;;
  --method) words='auto fused twist double fold fft toeplitz' ;;
  --form | --a-form | --b-form | --out-form) words='coeff ntt montgomery' ;;
  --convention) words='seal openfhe lattigo ml-kem ml-dsa falcon' ;;
  --order) words='natural bit-reversed' ;;
  --type) words='int8 uint8 int16 uint16 int32 uint32 int64 uint64' ;;
  --scheme) words='tile ring' ;;
  --precheck) words='auto quick full' ;;
  --format) words='jpeg png webp avif' ;;
  --search) words='quick normal deep' ;;
  --precision) words='single double' ;;
  --params) words=$("$program" mul --help | sed -n '/^  --params/,/^  --method/{/^  --method/d;s/--params NAME//;s/,\| or / /g;p}') ;;
  *)
    if ((COMP_CWORD == 1)); then
      words="--help --version $("$program" --help | sed -n '/^Commands:/,/^$/s/^  \([a-z]*\) .*/\1/p')"
    elif [[ $current == -* ]]; then
      words=$("$program" "${COMP_WORDS[1]}" --help 2>/dev/null | grep '^  -' | grep -o -- '--[a-z-]*')
    fi
    ;;
  esac
  mapfile -t COMPREPLY < <(compgen -W "$words" -- "$current")
}

complete -o default -F _ringmark ringmark ringmark-mpi
