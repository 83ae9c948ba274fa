{{- if .Values.externalDatabase.url }}
apiVersion: apps/v1
kind: Deployment
metadata:
  name: {{ include "negentropy.name" . }}
  namespace: {{ .Release.Namespace | quote }}
  labels:
    {{- include "negentropy.labels" . | nindent 4 }}
spec:
  {{- if not .Values.autoscaling.enabled }}
  replicas: {{ .Values.replicaCount }}
  {{- end }}
  strategy:
    rollingUpdate:
      maxSurge: 1
      maxUnavailable: 0
  selector:
    matchLabels:
      {{- include "negentropy.selectorLabels" . | nindent 6 }}
  template:
    {{- include "negentropy.pod" . | nindent 4 }}
{{- end }}
