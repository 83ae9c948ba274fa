{{- if .Values.prometheusRule.enabled }}
apiVersion: monitoring.coreos.com/v1
kind: PrometheusRule
metadata:
  name: {{ include "negentropy.name" . }}
  namespace: {{ .Release.Namespace | quote }}
  labels:
    {{- include "negentropy.labels" . | nindent 4 }}
    {{- with .Values.prometheusRule.labels }}
    {{- toYaml . | nindent 4 }}
    {{- end }}
spec:
  {{- $release := printf "namespace=%q, job=%q" .Release.Namespace (include "negentropy.managementName" .) }}
  {{- .Files.Get "files/alerts.yaml" | trim | replace "$release" $release | nindent 2 }}
{{- end }}
