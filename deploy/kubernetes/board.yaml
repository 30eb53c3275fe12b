# It shares the nightly plan's volume. On more than one node, that must be ReadWriteMany, so it is not in
# kustomization.yaml: add it there when the volume is ready.
apiVersion: apps/v1
kind: Deployment
metadata:
  name: pharmsched-board
spec:
  replicas: 1
  strategy: {type: Recreate}
  selector:
    matchLabels: {app: pharmsched-board}
  template:
    metadata:
      labels: {app: pharmsched-board}
    spec:
      terminationGracePeriodSeconds: 90
      automountServiceAccountToken: false
      enableServiceLinks: false
      securityContext:
        runAsNonRoot: true
        runAsUser: 10001
        runAsGroup: 10001
        fsGroup: 10001
        seccompProfile: {type: RuntimeDefault}
      containers:
        - name: board
          image: pharmsched
          # Behind an Ingress, add --allow-host with its name.
          args: [serve, /data, --host, 0.0.0.0, --port, "8750", --token-file, /etc/secrets/board-token]
          envFrom: [{configMapRef: {name: pharmsched}}]
          ports: [{name: http, containerPort: 8750}]
          readinessProbe:
            httpGet: {path: /, port: http}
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
kind: Service
metadata:
  name: pharmsched-board
spec:
  selector: {app: pharmsched-board}
  ports: [{name: http, port: 8750}]
