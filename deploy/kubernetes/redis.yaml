apiVersion: apps/v1
kind: StatefulSet
metadata:
  name: pharmsched-redis
spec:
  serviceName: pharmsched-redis
  selector:
    matchLabels: {app: pharmsched-redis}
  template:
    metadata:
      labels: {app: pharmsched-redis}
    spec:
      automountServiceAccountToken: false
      enableServiceLinks: false
      securityContext:
        runAsNonRoot: true
        runAsUser: 999
        runAsGroup: 999
        fsGroup: 999
        seccompProfile: {type: RuntimeDefault}
      containers:
        - name: redis
          image: redis:7.2
          command: [sh, /etc/pharmsched/start.sh, /etc/secrets/redis-password]
          ports: [{name: redis, containerPort: 6379}]
          readinessProbe:
            tcpSocket: {port: redis}
          livenessProbe:
            tcpSocket: {port: redis}
          resources:
            requests: {cpu: 250m, memory: 256Mi}
            limits: {memory: 1Gi}
          securityContext:
            allowPrivilegeEscalation: false
            capabilities: {drop: [ALL]}
          volumeMounts:
            - {name: secrets, mountPath: /etc/secrets, readOnly: true}
            - {name: start, mountPath: /etc/pharmsched, readOnly: true}
            - {name: data, mountPath: /data}
      volumes:
        - {name: secrets, secret: {secretName: pharmsched}}
        - {name: start, configMap: {name: pharmsched-redis}}
  volumeClaimTemplates:
    - metadata: {name: data}
      spec:
        accessModes: [ReadWriteOnce]
        resources: {requests: {storage: 2Gi}}
---
apiVersion: v1
kind: Service
metadata:
  name: pharmsched-redis
spec:
  selector: {app: pharmsched-redis}
  ports: [{name: redis, port: 6379}]
