# promtool test rules deploy/prometheus/alerts_test.yml
rule_files: [alerts.yml]
evaluation_interval: 1m

tests:
  - name: A plan goes stale after 26 hours, whatever tuning does
    interval: 1h
    input_series:
      - series: pharmsched_last_success_timestamp_seconds{command="solve"}
        values: 1x27 100800x3
      - series: pharmsched_last_success_timestamp_seconds{command="tune"}
        values: 0+3600x31
    alert_rule_test:
      - {eval_time: 25h, alertname: PharmschedNoFreshPlan, exp_alerts: []}
      - eval_time: 27h
        alertname: PharmschedNoFreshPlan
        exp_alerts: &NoFreshPlan
          - exp_labels: {severity: critical}
            exp_annotations:
              summary: No plan has been finished in 26 hours.
      - {eval_time: 29h, alertname: PharmschedNoFreshPlan, exp_alerts: []}

  - name: A success that vanishes, or that Redis forgets, counts for its 26 hours and no longer
    interval: 1h
    input_series:
      - series: pharmsched_last_success_timestamp_seconds{command="solve"}
        values: 1 0 stale
    alert_rule_test:
      - {eval_time: 25h, alertname: PharmschedNoFreshPlan, exp_alerts: []}
      - {eval_time: 27h, alertname: PharmschedNoFreshPlan, exp_alerts: *NoFreshPlan}
      - {eval_time: 30h, alertname: PharmschedNoFreshPlan, exp_alerts: *NoFreshPlan}

  - name: There has never been a plan, or a series
    interval: 1m
    input_series: []
    alert_rule_test:
      - {eval_time: 10m, alertname: PharmschedNoFreshPlan, exp_alerts: *NoFreshPlan}

  - name: A failure stands until the next success, also while the series are away
    interval: 1m
    input_series:
      - series: pharmsched_last_failure_timestamp_seconds{command="solve"}
        values: 0x4 300x4 stale _x19 0x5
      - series: pharmsched_last_success_timestamp_seconds{command="solve"}
        values: 1x9 stale _x19 1800x5
    alert_rule_test:
      - {eval_time: 3m, alertname: PharmschedRunFailed, exp_alerts: []}
      - eval_time: 6m
        alertname: PharmschedRunFailed
        exp_alerts: &RunFailed
          - exp_labels: {severity: critical}
            exp_annotations:
              summary: A solve failed or was killed, and none has succeeded since.
      - {eval_time: 25m, alertname: PharmschedRunFailed, exp_alerts: *RunFailed}
      - {eval_time: 32m, alertname: PharmschedRunFailed, exp_alerts: []}

  - name: A failure with no success series at all
    interval: 1m
    input_series:
      - series: pharmsched_last_failure_timestamp_seconds{command="solve"}
        values: 5x5
    alert_rule_test:
      - {eval_time: 3m, alertname: PharmschedRunFailed, exp_alerts: *RunFailed}

  - name: A missed deadline stands until a better plan, also while the series are away
    interval: 1m
    input_series:
      - series: pharmsched_plan_deadline_overrun_seconds{command="solve", stage="written"}
        values: 0x4 600x4 stale _x19 0x5
      - series: pharmsched_plan_hold_overrun_seconds{command="solve", stage="written"}
        values: 0x9 stale _x19 0x5
    alert_rule_test:
      - {eval_time: 3m, alertname: PharmschedDeadlineMissed, exp_alerts: []}
      - eval_time: 6m
        alertname: PharmschedDeadlineMissed
        exp_alerts: &DeadlineMissed
          - exp_labels: {severity: critical}
            exp_annotations:
              summary: The last plan misses a deadline or a hold time.
      - {eval_time: 25m, alertname: PharmschedDeadlineMissed, exp_alerts: *DeadlineMissed}
      - {eval_time: 32m, alertname: PharmschedDeadlineMissed, exp_alerts: []}

  - name: A hold time counts too, but not in a plan that is still being searched
    interval: 1m
    input_series:
      - series: pharmsched_plan_deadline_overrun_seconds{command="solve", stage="searching"}
        values: 600x9
      - series: pharmsched_plan_hold_overrun_seconds{command="solve", stage="searching"}
        values: 600x9
      - series: pharmsched_plan_deadline_overrun_seconds{command="solve", stage="written"}
        values: 0x9
      - series: pharmsched_plan_hold_overrun_seconds{command="solve", stage="written"}
        values: 0x4 60x4
    alert_rule_test:
      - {eval_time: 3m, alertname: PharmschedDeadlineMissed, exp_alerts: []}
      - {eval_time: 6m, alertname: PharmschedDeadlineMissed, exp_alerts: *DeadlineMissed}

  - name: The exporter fails, recovers, and is then dropped from the targets
    interval: 1m
    input_series:
      - series: up{job="pharmsched"}
        values: 1x4 0x4 1x4 stale
    alert_rule_test:
      - {eval_time: 4m, alertname: PharmschedExporterDown, exp_alerts: []}
      - eval_time: 8m
        alertname: PharmschedExporterDown
        exp_alerts: &ExporterDown
          - exp_labels: {severity: critical}
            exp_annotations:
              summary: Prometheus cannot scrape the exporter.
      - {eval_time: 12m, alertname: PharmschedExporterDown, exp_alerts: []}
      - {eval_time: 18m, alertname: PharmschedExporterDown, exp_alerts: *ExporterDown}

  - name: Redis fails, recovers, and then its series vanishes
    interval: 1m
    input_series:
      - series: up{job="pharmsched"}
        values: 1x20
      - series: pharmsched_redis_up{job="pharmsched"}
        values: 1x4 0x4 1x4 stale
    alert_rule_test:
      - {eval_time: 4m, alertname: PharmschedRedisDown, exp_alerts: []}
      - eval_time: 7m
        alertname: PharmschedRedisDown
        exp_alerts: &RedisDown
          - exp_labels: {severity: critical}
            exp_annotations:
              summary: The exporter cannot read from Redis.
      - {eval_time: 12m, alertname: PharmschedRedisDown, exp_alerts: []}
      - {eval_time: 18m, alertname: PharmschedRedisDown, exp_alerts: *RedisDown}

  - name: "No workers: with nothing to do, with work held in a run, with workers back, with their series gone"
    interval: 1m
    input_series:
      - series: pharmsched_pending_tasks
        values: 0x4 8x9 0x5
      - series: pharmsched_queue_depth
        values: 0x9 4x10
      - series: pharmsched_worker_slots
        values: 0x9 2x4 stale
    alert_rule_test:
      - {eval_time: 4m, alertname: PharmschedNoWorkers, exp_alerts: []}
      - eval_time: 7m
        alertname: PharmschedNoWorkers
        exp_alerts: &NoWorkers
          - exp_labels: {severity: critical}
            exp_annotations:
              summary: Work is waiting, and no worker is ready.
      - {eval_time: 12m, alertname: PharmschedNoWorkers, exp_alerts: []}
      - {eval_time: 18m, alertname: PharmschedNoWorkers, exp_alerts: *NoWorkers}

  - name: A run advances, stalls and ends
    interval: 1m
    input_series:
      - series: pharmsched_active_runs{command="solve"}
        values: 1x19 0x5
      - series: pharmsched_run_last_progress_timestamp_seconds{command="solve"}
        values: 0+60x10 600x15
    alert_rule_test:
      - {eval_time: 10m, alertname: PharmschedRunStalled, exp_alerts: []}
      - eval_time: 17m
        alertname: PharmschedRunStalled
        exp_alerts: &RunStalled
          - exp_labels: {severity: warning, command: solve}
            exp_annotations:
              summary: A solve run has had no answer from a worker in 5 minutes.
      - {eval_time: 22m, alertname: PharmschedRunStalled, exp_alerts: []}

  - name: A run with no sign of progress at all
    interval: 1m
    input_series:
      - series: pharmsched_active_runs{command="solve"}
        values: 1x5
    alert_rule_test:
      - {eval_time: 3m, alertname: PharmschedRunStalled, exp_alerts: *RunStalled}

  - name: One lost task is borne, a run of failures is not, and a reset counter is no failure
    interval: 1m
    input_series:
      - series: pharmsched_tasks_total{kind="search", outcome="done"}
        values: 0+900x60
      - series: pharmsched_tasks_total{kind="search", outcome="lost"}
        values: 0x4 1x34 0x20
      - series: pharmsched_tasks_total{kind="search", outcome="failed"}
        values: 0x19 4x19 0x20
    alert_rule_test:
      - {eval_time: 15m, alertname: PharmschedTasksFailing, exp_alerts: []}
      - eval_time: 22m
        alertname: PharmschedTasksFailing
        exp_alerts: &TasksFailing
          - exp_labels: {severity: warning}
            exp_annotations:
              summary: Tasks are failing, or going unanswered.
      - {eval_time: 45m, alertname: PharmschedTasksFailing, exp_alerts: []}
