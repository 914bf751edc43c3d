# An HTTPRoute, a workload identity, closed egress, scaling by queue depth, and Spark on Kubernetes.
storage:
  url: s3://graphs/cascadence
extraVolumes: [{name: authority, configMap: {name: authority}}]
extraVolumeMounts: [{name: authority, mountPath: /etc/authority, readOnly: true}]
serviceAccount:
  annotations: {identity.example/role: cascadence}
workers:
  heavy:
    autoscaling:
      enabled: true
      metrics:
        - type: External
          external:
            metric:
              name: cascadence_queue_depth
              selector: {matchLabels: {queue: heavy}}
            target: {type: AverageValue, averageValue: "2"}
      behavior:
        scaleDown: {stabilizationWindowSeconds: 1800}
httpRoute:
  enabled: true
  parentRefs: [{name: gateway, namespace: gateways}]
  hostnames: [analytics.example]
spark:
  mode: kubernetes
networkPolicy:
  apiFrom:
    - namespaceSelector:
        matchLabels: {kubernetes.io/metadata.name: gateways}
  egress:
    - to: [{ipBlock: {cidr: 10.0.0.0/8}}]
      ports: [{port: 5432}, {port: 6379}, {port: 443}, {port: 6443}]
