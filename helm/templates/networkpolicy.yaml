{{- if .Values.networkPolicy.enabled }}
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  name: {{ include "negentropy.name" . }}
  namespace: {{ .Release.Namespace | quote }}
  labels:
    {{- include "negentropy.labels" . | nindent 4 }}
spec:
  podSelector:
    matchLabels:
      {{- include "negentropy.selectorLabels" . | nindent 6 }}
  {{- /* Peers can be added at run time, so the chart cannot know where the service will connect. */}}
  policyTypes: [Ingress]
  ingress:
    - ports:
        - port: http
      {{- with .Values.networkPolicy.httpFrom }}
      from:
        {{- toYaml . | nindent 8 }}
        - podSelector:
            matchLabels:
              {{- include "negentropy.releaseLabels" $ | nindent 14 }}
              app.kubernetes.io/component: test
      {{- end }}
    {{- with .Values.networkPolicy.managementFrom }}
    - ports:
        - port: management
      from:
        {{- toYaml . | nindent 8 }}
    {{- end }}
{{- end }}
