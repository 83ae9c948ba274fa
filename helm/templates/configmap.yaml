{{- include "negentropy.checks" . -}}
apiVersion: v1
kind: ConfigMap
metadata:
  name: {{ include "negentropy.name" . }}
  namespace: {{ .Release.Namespace | quote }}
  labels:
    {{- include "negentropy.labels" . | nindent 4 }}
data:
  application.yml: |
    {{- include "negentropy.settings" . | nindent 4 }}
