{{/* A StatefulSet with a longer name cannot create pods. */}}
{{- define "negentropy.name" -}}
{{- $name := ternary .Release.Name (printf "%s-negentropy" .Release.Name) (contains "negentropy" .Release.Name) -}}
{{- $name | trunc 52 | trimSuffix "-" -}}
{{- end }}

{{/* Also the "job" label that Prometheus gives to the metrics. */}}
{{- define "negentropy.managementName" -}}
{{ include "negentropy.name" . }}-management
{{- end }}

{{- define "negentropy.releaseLabels" -}}
app.kubernetes.io/name: {{ .Chart.Name }}
app.kubernetes.io/instance: {{ .Release.Name | quote }}
{{- end }}

{{- define "negentropy.labels" -}}
{{ include "negentropy.releaseLabels" . }}
app.kubernetes.io/version: {{ .Chart.AppVersion | quote }}
app.kubernetes.io/managed-by: {{ .Release.Service }}
helm.sh/chart: {{ printf "%s-%s" .Chart.Name .Chart.Version | replace "+" "_" }}
{{- end }}

{{/* Selects the service's pods, and not the test's. */}}
{{- define "negentropy.selectorLabels" -}}
{{ include "negentropy.releaseLabels" . }}
app.kubernetes.io/component: server
{{- end }}

{{- define "negentropy.image" -}}
{{ .Values.image.repository }}:{{ .Values.image.tag | default .Chart.AppVersion }}
{{- end }}

{{- define "negentropy.containerSecurityContext" -}}
allowPrivilegeEscalation: false
readOnlyRootFilesystem: true
capabilities:
  drop: [ALL]
{{- end }}

{{- define "negentropy.adminTokenSecret" -}}
{{ .Values.adminTokenSecret | default (dict "name" (include "negentropy.name" .) "key" "admin-token") | toYaml }}
{{- end }}

{{- define "negentropy.publicUrl" -}}
{{- if .Values.publicUrl -}}
{{ .Values.publicUrl }}
{{- else if .Values.ingress.enabled -}}
{{ if .Values.ingress.tlsSecretName }}https{{ else }}http{{ end }}://{{ .Values.ingress.host }}
{{- else if .Values.httpRoute.enabled -}}
{{ if .Values.httpRoute.tls }}https{{ else }}http{{ end }}://{{ .Values.httpRoute.host }}
{{- end -}}
{{- end }}

{{/* Takes a peer's id. Spring does not read this name as a setting. */}}
{{- define "negentropy.peerTokenVariable" -}}
PEER_TOKEN_{{ . | upper | replace "-" "_" }}
{{- end }}
