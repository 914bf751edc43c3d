# S3, an Ingress under a prefix, a gateway's tokens, autoscaling, and a Spark cluster of your own.
image:
  pullSecrets: [pull]
storage:
  url: s3://graphs/cascadence
  endpoint: http://s3.example:9000
  region: us-east-1
  existingSecret: s3
jwtKey:
  existingSecret: cascadence
settings:
  MAX_EDGES: 300000000
api:
  autoscaling: {enabled: true}
  settings:
    TRUSTED_PROXIES: 10.0.0.0/8
    JWT_ISSUER: https://login.example
    JWT_AUDIENCE: cascadence
    JWT_ALGORITHMS: HS256
workers:
  light:
    autoscaling: {enabled: true}
  heavy:
    settings: {HEAVY_SLOTS: 1}
    nodeSelector: {pool: compute}
    tolerations: [{key: compute, operator: Exists}]
metrics:
  enabled: true
ingress:
  enabled: true
  className: traefik
  host: analytics.example
  path: /cascadence
  tlsSecret: tls
spark:
  mode: master
  master: spark://spark.example:7077
  conf: {spark.cores.max: 64}
networkPolicy:
  sparkFrom:
    - namespaceSelector:
        matchLabels: {kubernetes.io/metadata.name: spark}
