# For an office that runs its own Prefect server and workers. From this folder:
#
#   prefect work-pool create musim --type process
#   MUSIM_PROJECT=/path/to/project prefect deploy --all
#   prefect worker start --pool musim
#
# On one machine, `musim serve` does all of that by itself.
name: musim
prefect-version: 3.9.8

build: null
push: null
pull: []  # Workers run the Musim that is installed beside them. With null, a deploy would offer remote storage.

definitions:
  work_pool: &work_pool
    name: musim
    job_variables:
      env:
        DO_NOT_TRACK: "1"
        PREFECT_SERVER_ANALYTICS_ENABLED: "false"

deployments:
  - name: monthly
    description: Ingest, refit, score, monitor, publish and notify.
    entrypoint: flows.monthly:monthly
    parameters:
      project: "{{ $MUSIM_PROJECT }}"
    schedules:
      # Daily, since reports come in all month, and CLIMAT's at the end of the next. A run with no news stores nothing.
      - cron: "0 6 * * *"
        timezone: Asia/Jakarta
    concurrency_limit: 1
    work_pool: *work_pool

  - name: backfill
    description: Make hindcasts from past origins. Start it by hand, with the parameters first and last.
    entrypoint: flows.backfill:backfill
    parameters:
      project: "{{ $MUSIM_PROJECT }}"
    work_pool: *work_pool
