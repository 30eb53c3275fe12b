apiVersion: apps/v1
kind: Deployment
metadata:
  name: pharmsched-exporter
spec:
  selector:
    matchLabels: {app: pharmsched-exporter}
  template:
    metadata:
      labels: {app: pharmsched-exporter}
    spec:
      automountServiceAccountToken: false
      enableServiceLinks: false
      securityContext:
        runAsNonRoot: true
        runAsUser: 10001
        runAsGroup: 10001
        fsGroup: 10001
        seccompProfile: {type: RuntimeDefault}
      containers:
        - name: exporter
          image: pharmsched
          args: [metrics, --host, 0.0.0.0, --port, "9808"]
          envFrom: [{configMapRef: {name: pharmsched}}]
          ports: [{name: metrics, containerPort: 9808}]
          readinessProbe:
            httpGet: {path: /healthz, port: metrics}
          livenessProbe:
            httpGet: {path: /healthz, port: metrics}
          resources:
            requests: {cpu: 50m, memory: 64Mi}
            limits: {memory: 256Mi}
          securityContext:
            allowPrivilegeEscalation: false
            capabilities: {drop: [ALL]}
          volumeMounts:
            - {name: secrets, mountPath: /etc/secrets, readOnly: true}
      volumes:
        - {name: secrets, secret: {secretName: pharmsched}}
---
apiVersion: v1
kind: Service
metadata:
  name: pharmsched-exporter
spec:
  selector: {app: pharmsched-exporter}
  ports: [{name: metrics, port: 9808}]
