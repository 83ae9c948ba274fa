{{- if not .Values.adminTokenSecret }}
apiVersion: v1
kind: Secret
metadata:
  name: {{ include "negentropy.name" . }}
  namespace: {{ .Release.Namespace | quote }}
  labels:
    {{- include "negentropy.labels" . | nindent 4 }}
type: Opaque
data:
  {{- $installed := lookup "v1" "Secret" .Release.Namespace (include "negentropy.name" .) }}
  admin-token: {{ dig "data" "admin-token" (randAlphaNum 48 | b64enc) $installed | quote }}
{{- end }}
