# The root file system stays writable: pharmsched uses its compiled kernels only from a folder that it can write to.
apiVersion: apps/v1
kind: Deployment
metadata:
  name: pharmsched-worker
spec:
  replicas: 2
  selector:
    matchLabels: {app: pharmsched-worker}
  template:
    metadata:
      labels: {app: pharmsched-worker}
    spec:
      terminationGracePeriodSeconds: 70  # a task may take 60
      automountServiceAccountToken: false
      enableServiceLinks: false
      securityContext:
        runAsNonRoot: true
        runAsUser: 10001
        runAsGroup: 10001
        fsGroup: 10001
        seccompProfile: {type: RuntimeDefault}
      containers:
        - name: worker
          image: pharmsched
          # Keep --workers equal to the cpu request. Left alone, a worker takes a slot for each core of the node.
          args: [worker, --workers, "4", --health-file, /tmp/healthy]
          envFrom: [{configMapRef: {name: pharmsched}}]
          startupProbe:
            exec: &healthy {command: [sh, -c, "find /tmp/healthy -mmin -1 | grep -q ."]}
            timeoutSeconds: 5
            failureThreshold: 18
          readinessProbe:
            exec: *healthy
            timeoutSeconds: 5
          livenessProbe:
            exec: *healthy
            timeoutSeconds: 5
          resources:
            requests: {cpu: "4", memory: 1Gi}
            limits: {memory: 4Gi}
          securityContext:
            allowPrivilegeEscalation: false
            capabilities: {drop: [ALL]}
          volumeMounts:
            - {name: secrets, mountPath: /etc/secrets, readOnly: true}
      volumes:
        - {name: secrets, secret: {secretName: pharmsched}}
