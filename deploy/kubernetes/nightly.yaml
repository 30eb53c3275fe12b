apiVersion: batch/v1
kind: CronJob
metadata:
  name: pharmsched-nightly
spec:
  schedule: "0 1 * * *"
  timeZone: Etc/UTC
  concurrencyPolicy: Forbid
  startingDeadlineSeconds: 14400
  jobTemplate:
    spec:
      activeDeadlineSeconds: 3600  # then SIGTERM, on which the run writes its best plan
      backoffLimit: 2
      podFailurePolicy:
        rules:
          # Bad input, a missed deadline and a cancelled run: another try would not help.
          - action: FailJob
            onExitCodes: {operator: In, values: [2, 3, 130]}
      template:
        spec:
          restartPolicy: Never
          terminationGracePeriodSeconds: 120
          automountServiceAccountToken: false
          enableServiceLinks: false
          securityContext:
            runAsNonRoot: true
            runAsUser: 10001
            runAsGroup: 10001
            fsGroup: 10001
            seccompProfile: {type: RuntimeDefault}
          containers:
            - name: plan
              image: pharmsched
              command: [pharmsched-nightly]
              args: [/data/plant.xlsx, /data/plan, --time-limit, "600"]
              envFrom: [{configMapRef: {name: pharmsched}}]
              resources:
                requests: {cpu: "1", memory: 1Gi}
                limits: {memory: 4Gi}
              securityContext:
                allowPrivilegeEscalation: false
                capabilities: {drop: [ALL]}
              volumeMounts:
                - {name: secrets, mountPath: /etc/secrets, readOnly: true}
                - {name: data, mountPath: /data}
          volumes:
            - {name: secrets, secret: {secretName: pharmsched}}
            - {name: data, persistentVolumeClaim: {claimName: pharmsched-data}}
---
apiVersion: v1
kind: PersistentVolumeClaim
metadata:
  name: pharmsched-data
spec:
  accessModes: [ReadWriteOnce]
  resources: {requests: {storage: 5Gi}}
