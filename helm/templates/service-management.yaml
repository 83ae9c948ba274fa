{{- /* This port needs no token, so it is kept off the main Service, which may be a load balancer. */ -}}
apiVersion: v1
kind: Service
metadata:
  name: {{ include "negentropy.managementName" . }}
  namespace: {{ .Release.Namespace | quote }}
  labels:
    {{- include "negentropy.labels" . | nindent 4 }}
    app.kubernetes.io/component: management
spec:
  clusterIP: None
  {{- /* A pod's metrics matter most when it is not ready. */}}
  publishNotReadyAddresses: true
  selector:
    {{- include "negentropy.selectorLabels" . | nindent 4 }}
  ports:
    - name: management
      port: 8081
      targetPort: management
