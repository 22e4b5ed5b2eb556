#!/usr/bin/env bash
# Runs `lte-prep bench` as a Slurm job array, one shard a task, and merges the results when all have ended.
set -euo pipefail

usage() {
    cat <<'END'
usage: slurm-bench.sh SHARDS FOLDER BENCH-ARGUMENT...

Writes FOLDER/shard-I.jsonl, and then results.jsonl, results.csv, report.html, cactus.svg and summary.txt.
The same command again goes on where the shards stopped.

  LTE_PREP       the program (default: lte-prep on PATH)
  BENCH_CPUS     processors for each task (default: 1)
  SBATCH_*       read by sbatch itself, such as SBATCH_PARTITION, SBATCH_TIMELIMIT, SBATCH_MEM_PER_NODE
END
}

# Slurm runs a copy of this file, with --task or --merge first.
case ${1-} in
--task)
    program=$2 shards=$3 folder=$4
    shift 4
    exec "$program" bench --shard "$SLURM_ARRAY_TASK_ID/$shards" --resume \
        --results "$folder/shard-$SLURM_ARRAY_TASK_ID.jsonl" "$@"
    ;;
--merge)
    program=$2 folder=$3
    exec "$program" bench --merge "$folder"/shard-*.jsonl --results "$folder/results.jsonl" --overwrite \
        --csv "$folder/results.csv" --html "$folder/report.html" --cactus "$folder/cactus.svg" \
        >"$folder/summary.txt" 2>&1
    ;;
-h | --help)
    usage
    exit
    ;;
esac

if (($# < 3)) || [[ ! $1 =~ ^[1-9][0-9]*$ ]]; then
    usage >&2
    exit 2
fi
for tool in sbatch "${LTE_PREP:-lte-prep}"; do
    if ! command -v -- "$tool" >/dev/null; then
        echo "slurm-bench.sh: $tool is not found" >&2
        exit 1
    fi
done

program=$(realpath -- "$(command -v -- "${LTE_PREP:-lte-prep}")")
script=$(realpath -- "${BASH_SOURCE[0]}")
shards=$1
mkdir -p -- "$2"
folder=$(realpath -- "$2")
shift 2
logs=${folder//%/%%} # sbatch expands % in the name of a log.

array=$(sbatch --parsable --job-name=lte-bench --array="1-$shards" --cpus-per-task="${BENCH_CPUS:-1}" \
    --output="$logs/shard-%a.log" "$script" --task "$program" "$shards" "$folder" "$@")
array=${array%%;*}
merge=$(sbatch --parsable --job-name=lte-merge --dependency="afterany:$array" \
    --output="$logs/merge.log" "$script" --merge "$program" "$folder")
echo "Job $array runs $shards shards; job ${merge%%;*} then writes $folder/summary.txt"
