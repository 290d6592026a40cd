# Prometheus alert rules for Rackweave. docs/monitoring.md explains them, and each `runbook` is a section of the manual.
groups:
  - name: rackweave-safety
    rules:
      - alert: RackweaveDataUnreadable
        expr: max by (cluster, kind) (rackweave_unreadable) > 0
        for: 1m
        labels: {severity: critical}
        annotations:
          summary: "{{ $value }} {{ $labels.kind }} of {{ $labels.cluster }} cannot be read. Bring nodes back, and wipe none."
          runbook: docs/runbook.md#stripes-are-degraded
      - alert: RackweaveNoRedundancyLeft
        expr: >-
          min by (cluster) (rackweave_tolerance_remaining{unit="nodes"}) == 0
          and max by (cluster) (rackweave_tolerance_configured{unit="nodes"}) > 0
        for: 5m
        labels: {severity: critical}
        annotations:
          summary: "{{ $labels.cluster }} cannot lose another node."
          runbook: docs/runbook.md#stripes-are-degraded
      - alert: RackweaveNoLeader
        expr: max by (cluster) (rackweave_catalog_leader) == 0
        for: 1m
        labels: {severity: critical}
        annotations:
          summary: "The catalog of {{ $labels.cluster }} has no leader, so nothing is served."
          runbook: docs/runbook.md#the-metadata-has-no-majority
      - alert: RackweaveSilent
        expr: max by (cluster) (max_over_time(rackweave_ready[1h])) unless max by (cluster) (rackweave_ready)
        for: 2m
        labels: {severity: critical}
        annotations:
          summary: "No node of {{ $labels.cluster }} answers a scrape. Check the nodes, and the token that Prometheus sends."
          runbook: docs/runbook.md#a-rack-is-down
      - alert: RackweaveNodeDown
        # The best-connected node's view, so that one cut-off node does not report all the others.
        expr: min by (cluster) (rackweave_nodes{state="down"}) > 0
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: "{{ $value }} of the nodes of {{ $labels.cluster }} are down. 'rackweave admin status' names them."
          runbook: docs/runbook.md#a-node-is-dead
      - alert: RackweaveNodeNotReady
        expr: rackweave_ready == 0 and on (cluster) max by (cluster) (rackweave_catalog_leader) == 1
        for: 10m
        labels: {severity: warning}
        annotations:
          summary: "Node {{ $labels.node }} runs but cannot serve. Its /health/ready says why."
          runbook: docs/runbook.md#a-node-is-dead
      - alert: RackweaveStripesStayDegraded
        expr: max by (cluster) (rackweave_degraded_stripes) > 0
        for: 1h
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.cluster }} has had degraded stripes for an hour, and has {{ $value }} now."
          runbook: docs/runbook.md#stripes-are-degraded
      - alert: RackweaveJobFailed
        # Until a later job of the kind succeeds, or a day has passed.
        expr: >-
          max by (cluster, kind) (rackweave_job_last_end_timestamp_seconds{state="failed"}) > time() - 86400
          unless max by (cluster, kind) (rackweave_job_last_end_timestamp_seconds{state="done"})
          > max by (cluster, kind) (rackweave_job_last_end_timestamp_seconds{state="failed"})
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: "A {{ $labels.kind }} job of {{ $labels.cluster }} failed. 'rackweave admin jobs' says why."
          runbook: docs/runbook.md#a-job-failed
      - alert: RackweaveCatalogFailures
        expr: max by (cluster, kind) (increase(rackweave_catalog_failures_total[1h])) > 0
        labels: {severity: warning}
        annotations:
          summary: "A {{ $labels.kind }} has failed in the catalog of {{ $labels.cluster }}. The voters' logs have the error."
          runbook: docs/runbook.md#catalog-commands-fail
      - alert: RackweaveCatalogStalled
        expr: rackweave_catalog_stalled == 1
        for: 1m
        labels: {severity: warning}
        annotations:
          summary: "The catalog replica of node {{ $labels.node }} makes no progress. Its log says why."
          runbook: docs/runbook.md#a-catalog-replica-stalls-or-halts
  - name: rackweave-disks
    rules:
      - alert: RackweaveDiskFault
        expr: rackweave_disk_faults > 0
        for: 1m
        labels: {severity: warning}
        annotations:
          summary: "Node {{ $labels.node }} has taken a disk out of service for its {{ $labels.part }}."
          runbook: docs/runbook.md#a-disk-is-dead
      - alert: RackweaveDiskHung
        expr: rackweave_disk_hung == 1
        for: 30s
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.directory }} on node {{ $labels.node }} does not answer, and is routed around."
          runbook: docs/runbook.md#a-disk-hangs
      - alert: RackweaveDiskFilling
        expr: rackweave_disk_free_bytes / (rackweave_disk_free_bytes + rackweave_disk_used_bytes) < 0.15
        for: 15m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.directory }} on node {{ $labels.node }} has {{ $value | humanizePercentage }} free."
          runbook: docs/runbook.md#disks-are-filling
      - alert: RackweaveFirstDiskFull
        expr: rackweave_log_disk_full + rackweave_catalog_disk_full > 0
        for: 1m
        labels: {severity: critical}
        annotations:
          summary: "The first disk of node {{ $labels.node }}, which holds its log and its catalog, is full."
          runbook: docs/runbook.md#disks-are-filling
      - alert: RackweaveCommitsStalled
        expr: rackweave_log_oldest_age_seconds > rackweave_log_commit_after_seconds + 900
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: "A small write in {{ $labels.cluster }} has waited {{ $value | humanizeDuration }} for its commit."
          runbook: docs/runbook.md#the-log-is-backing-up
  - name: rackweave-service
    rules:
      - alert: RackweaveRequestsFailing
        # 501 is the answer to a feature that is not built.
        expr: >-
          sum by (cluster, node) (rate(rackweave_s3_requests_total{status=~"5..", status!="501"}[5m]))
          / sum by (cluster, node) (rate(rackweave_s3_requests_total[5m])) > 0.01
        for: 10m
        labels: {severity: warning}
        annotations:
          summary: "Node {{ $labels.node }} fails {{ $value | humanizePercentage }} of its S3 requests. Its log says why."
          runbook: docs/monitoring.md#logs
      - alert: RackweaveNodeSlow
        expr: rackweave_read_slowdown_ratio > 4
        for: 30m
        labels: {severity: warning}
        annotations:
          summary: "Reads from node {{ $labels.node }} take {{ $value | humanize }} times as long as is typical."
          runbook: docs/reads.md
      - alert: RackweaveFileHandlesRunningOut
        expr: process_open_fds / process_max_fds > 0.8 and rackweave_ready
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: "Node {{ $labels.node }} uses {{ $value | humanizePercentage }} of its file handles. Raise its limit."
          runbook: docs/deployment.md
      - alert: RackweaveCertificateExpiring
        expr: rackweave_certificate_expiry_timestamp_seconds - time() < 14 * 86400
        labels: {severity: warning}
        annotations:
          summary: "The certificate of node {{ $labels.node }} has less than two weeks left. Replace its files."
          runbook: docs/encryption.md
      - alert: RackweaveAuditLogLosingCalls
        expr: increase(rackweave_audit_lost_total[10m]) > 0
        labels: {severity: warning}
        annotations:
          summary: "Node {{ $labels.node }} serves calls that its audit log cannot record."
          runbook: docs/monitoring.md#when-it-cannot-keep-up
