# kubectl apply -k deploy. See docs/operate/deployment.md.
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
resources:
  - kubernetes/redis.yaml
  - kubernetes/workers.yaml
  - kubernetes/exporter.yaml
  - kubernetes/nightly.yaml
images:
  - name: pharmsched
    newName: registry.example/pharmsched
    newTag: 0.1.0
configMapGenerator:
  - name: pharmsched
    literals:
      - PHARMSCHED_BROKER=redis://pharmsched@pharmsched-redis:6379?password_file=/etc/secrets/redis-password
      - PHARMSCHED_LOG_FORMAT=json
  - name: pharmsched-redis
    files: [redis/start.sh]
