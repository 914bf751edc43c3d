{{- $names := ternary (list "") (list) (empty .Values.serviceAccount.existingName) }}
{{- if eq .Values.spark.mode "kubernetes" }}
{{- $names = append $names "worker-spark" }}
{{- end }}
{{- range $names }}
---
apiVersion: v1
kind: ServiceAccount
metadata:
  {{- include "cascadence.metadata" (dict "root" $ "name" .) | nindent 2 }}
  {{- with $.Values.serviceAccount.annotations }}
  annotations: {{- toYaml . | nindent 4 }}
  {{- end }}
{{- end }}
