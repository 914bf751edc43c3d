{{- $policy := .Values.networkPolicy }}
{{- if $policy.enabled }}
{{- $all := dict "root" . }}
{{- $api := dict "root" . "name" "api" }}
# Closes every pod. The other policies open what is needed.
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata: {{- include "cascadence.metadata" $all | nindent 2 }}
spec:
  podSelector:
    matchLabels: {{- include "cascadence.selector" $all | nindent 6 }}
  policyTypes: [Ingress{{ if $policy.egress }}, Egress{{ end }}]
  {{- with $policy.egress }}
  egress:
    - ports: [{port: 53, protocol: UDP}, {port: 53, protocol: TCP}]
    - to:
        - podSelector:
            matchLabels: {{- include "cascadence.selector" $all | nindent 14 }}
    {{- toYaml . | nindent 4 }}
  {{- end }}
---
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata: {{- include "cascadence.metadata" $api | nindent 2 }}
spec:
  podSelector:
    matchLabels: {{- include "cascadence.selector" $api | nindent 6 }}
  policyTypes: [Ingress]
  ingress:
    - ports: [{port: http}]
      from: {{ toJson $policy.apiFrom }}
    {{- if .Values.metrics.enabled }}
    - ports: [{port: metrics}]
      from: {{ toJson $policy.metricsFrom }}
    {{- end }}
{{- if ne .Values.spark.mode "none" }}
{{- $pods := dict
  "matchLabels" (include "cascadence.selector" $all | fromYaml)
  "matchExpressions" (list (dict "key" "app.kubernetes.io/component" "operator" "In" "values" (list "worker-spark" "spark-executor")))
}}
---
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata: {{- include "cascadence.metadata" (dict "root" . "name" "spark") | nindent 2 }}
spec:
  podSelector: {{- toYaml $pods | nindent 4 }}
  policyTypes: [Ingress]
  ingress:
    {{- if eq .Values.spark.mode "kubernetes" }}
    - from:
        - podSelector: {{- toYaml $pods | nindent 12 }}
    {{- else if $policy.sparkFrom }}
    - ports: [{port: 7078, endPort: 7079}]
      from: {{ toJson $policy.sparkFrom }}
    {{- else }}
    {{- fail "Spark's executors must reach the driver; name them in networkPolicy.sparkFrom." }}
    {{- end }}
{{- end }}
{{- end }}
