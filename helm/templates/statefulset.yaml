{{- if not .Values.externalDatabase.url }}
apiVersion: apps/v1
kind: StatefulSet
metadata:
  name: {{ include "negentropy.name" . }}
  namespace: {{ .Release.Namespace | quote }}
  labels:
    {{- include "negentropy.labels" . | nindent 4 }}
spec:
  replicas: {{ .Values.replicaCount }}
  serviceName: {{ include "negentropy.managementName" . }}
  {{- /* By default, a pod that bad settings keep from starting would block the upgrade that fixes them. */}}
  podManagementPolicy: Parallel
  selector:
    matchLabels:
      {{- include "negentropy.selectorLabels" . | nindent 6 }}
  template:
    {{- include "negentropy.pod" . | nindent 4 }}
  {{- if not .Values.persistence.existingClaim }}
  volumeClaimTemplates:
    - metadata:
        name: data
      spec:
        accessModes: [ReadWriteOnce]
        {{- with .Values.persistence.storageClass }}
        storageClassName: {{ quote . }}
        {{- end }}
        resources:
          requests:
            storage: {{ .Values.persistence.size | quote }}
  {{- end }}
{{- end }}
