{{- $part := dict "root" . "name" "migrate" "values" .Values.migration }}
apiVersion: batch/v1
kind: Job
metadata:
  {{- include "cascadence.metadata" $part | nindent 2 }}
  annotations:
    helm.sh/hook: pre-install,pre-upgrade
    helm.sh/hook-delete-policy: before-hook-creation,hook-succeeded
spec:
  backoffLimit: 3
  template: {{- include "cascadence.pod" $part | nindent 4 }}
          args: [migrate]
