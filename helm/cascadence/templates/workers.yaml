{{- $noSpark := eq .Values.spark.mode "none" }}
{{- range $queue, $values := .Values.workers }}
{{- if not (and $noSpark (eq $queue "spark")) }}
{{- include "cascadence.deployment" (dict "root" $ "name" (printf "worker-%s" $queue) "values" $values) }}
          args:
            - worker
            - --queue={{ $queue }}
            {{- if and $noSpark (eq $queue "heavy") }}
            {{- /* So that a job that asks for Spark fails with the reason, and does not wait for ever. */}}
            - --queue=spark
            {{- end }}
{{- end }}
{{- end }}
