# A pod for `kubectl cp` to and from the nightly plan's volume. It is not in kustomization.yaml: start it when needed.
apiVersion: v1
kind: Pod
metadata:
  name: pharmsched-files
spec:
  restartPolicy: Never
  terminationGracePeriodSeconds: 1
  automountServiceAccountToken: false
  enableServiceLinks: false
  securityContext:
    runAsNonRoot: true
    runAsUser: 10001
    runAsGroup: 10001
    fsGroup: 10001
    seccompProfile: {type: RuntimeDefault}
  containers:
    - name: files
      image: debian:bookworm-slim
      command: [sleep, "3600"]  # a forgotten pod frees the volume after an hour
      workingDir: /data
      resources:
        requests: {cpu: 10m, memory: 16Mi}
        limits: {memory: 128Mi}
      securityContext:
        allowPrivilegeEscalation: false
        capabilities: {drop: [ALL]}
      volumeMounts:
        - {name: data, mountPath: /data}
  volumes:
    - {name: data, persistentVolumeClaim: {claimName: pharmsched-data}}
