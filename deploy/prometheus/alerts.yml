# docs/operate/runbook.md has a section for each alert. Most fire unless there is proof of health, so that a series that
# vanishes cannot silence them.
groups:
  # These work on the exporter's figures and on metrics.prom alike.
  - name: pharmsched-plan
    rules:
      - alert: PharmschedNoFreshPlan
        expr: |
          absent(time() - max(max_over_time(pharmsched_last_success_timestamp_seconds{command="solve"}[26h])) < 26 * 3600)
        for: 5m
        labels: {severity: critical}
        annotations:
          summary: No plan has been finished in 26 hours.

      - alert: PharmschedRunFailed
        expr: |
          max(max_over_time(pharmsched_last_failure_timestamp_seconds{command="solve"}[7d]))
          > (max(max_over_time(pharmsched_last_success_timestamp_seconds{command="solve"}[7d])) or vector(0))
        labels: {severity: critical}
        annotations:
          summary: A solve failed or was killed, and none has succeeded since.

      # Holds the last known value for as long as the series is away.
      - record: plan:pharmsched_overrun_seconds:last
        expr: |
          max(
            pharmsched_plan_deadline_overrun_seconds{command="solve", stage="written"}
            + pharmsched_plan_hold_overrun_seconds{command="solve", stage="written"}
          )
          or last_over_time(plan:pharmsched_overrun_seconds:last[1d])

      - alert: PharmschedDeadlineMissed
        expr: plan:pharmsched_overrun_seconds:last > 0
        labels: {severity: critical}
        annotations:
          summary: The last plan misses a deadline or a hold time.

  # These need the exporter. Leave the group out if you have only metrics.prom.
  - name: pharmsched-cluster
    rules:
      - alert: PharmschedExporterDown
        expr: absent(up{job="pharmsched"} == 1)
        for: 2m
        labels: {severity: critical}
        annotations:
          summary: Prometheus cannot scrape the exporter.

      - alert: PharmschedRedisDown
        expr: max(up{job="pharmsched"}) == 1 unless max(pharmsched_redis_up{job="pharmsched"}) == 1
        for: 1m
        labels: {severity: critical}
        annotations:
          summary: The exporter cannot read from Redis.

      # A run waits 150 s for workers.
      - alert: PharmschedNoWorkers
        expr: |
          (max(pharmsched_queue_depth) > 0 or max(pharmsched_pending_tasks) > 0)
          unless max(pharmsched_worker_slots) > 0
        for: 1m
        labels: {severity: critical}
        annotations:
          summary: Work is waiting, and no worker is ready.

      - alert: PharmschedRunStalled
        expr: |
          max by (command) (pharmsched_active_runs) > 0
          unless time() - min by (command) (pharmsched_run_last_progress_timestamp_seconds) < 300
        for: 1m
        labels: {severity: warning}
        annotations:
          summary: A {{ $labels.command }} run has had no answer from a worker in 5 minutes.

      # Four failures of one task end its run.
      - alert: PharmschedTasksFailing
        expr: max(sum by (job, instance) (increase(pharmsched_tasks_total{outcome=~"failed|lost"}[15m]))) >= 3
        labels: {severity: warning}
        annotations:
          summary: Tasks are failing, or going unanswered.
