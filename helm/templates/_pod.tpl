{{/* The pod of both the StatefulSet and the Deployment. */}}
{{- define "negentropy.pod" -}}
metadata:
  labels:
    {{- merge (include "negentropy.selectorLabels" . | fromYaml) (include "negentropy.labels" . | fromYaml) (.Values.podLabels | default dict) | toYaml | nindent 4 }}
  annotations:
    {{- /* The service reads its settings only at start, so a change must replace the pods. */}}
    checksum/settings: {{ include "negentropy.settings" . | sha256sum | quote }}
    {{- with .Values.podAnnotations }}
    {{- toYaml . | nindent 4 }}
    {{- end }}
spec:
  automountServiceAccountToken: false
  {{- /* A Service named "negentropy" would set NEGENTROPY_* variables, which Spring reads as settings. */}}
  enableServiceLinks: false
  terminationGracePeriodSeconds: {{ .Values.terminationGracePeriodSeconds }}
  {{- include "negentropy.podPlacement" . | nindent 2 }}
  {{- with .Values.affinity }}
  affinity:
    {{- toYaml . | nindent 4 }}
  {{- end }}
  {{- if .Values.externalDatabase.url }}
  topologySpreadConstraints:
    {{- range list "kubernetes.io/hostname" "topology.kubernetes.io/zone" }}
    - topologyKey: {{ . }}
      maxSkew: 1
      whenUnsatisfiable: ScheduleAnyway
      labelSelector:
        matchLabels:
          {{- include "negentropy.selectorLabels" $ | nindent 10 }}
    {{- end }}
  {{- end }}
  containers:
    - name: negentropy
      image: {{ include "negentropy.image" . | quote }}
      imagePullPolicy: {{ .Values.image.pullPolicy }}
      securityContext:
        {{- include "negentropy.containerSecurityContext" . | nindent 8 }}
      env:
        {{- include "negentropy.env" . | nindent 8 }}
      ports:
        - name: http
          containerPort: 8080
        - name: management
          containerPort: 8081
      {{- /* The embedded database may take five minutes to recover from a crash. */}}
      startupProbe:
        httpGet:
          path: /actuator/health/liveness
          port: management
        periodSeconds: 2
        timeoutSeconds: 2
        failureThreshold: 180
      livenessProbe:
        httpGet:
          path: /actuator/health/liveness
          port: management
        periodSeconds: 10
        timeoutSeconds: 5
        failureThreshold: 6
      readinessProbe:
        httpGet:
          path: /actuator/health/readiness
          port: management
        periodSeconds: 5
        timeoutSeconds: 4
        failureThreshold: 2
      {{- with .Values.resources }}
      resources:
        {{- toYaml . | nindent 8 }}
      {{- end }}
      volumeMounts:
        - name: settings
          mountPath: /etc/negentropy
          readOnly: true
        - name: data
          mountPath: /data
        - name: tmp
          mountPath: /tmp
        {{- with .Values.extraVolumeMounts }}
        {{- toYaml . | nindent 8 }}
        {{- end }}
  volumes:
    - name: settings
      configMap:
        name: {{ include "negentropy.name" . }}
    - name: tmp
      emptyDir: {}
    {{- if .Values.externalDatabase.url }}
    - name: data
      emptyDir: {}
    {{- else if .Values.persistence.existingClaim }}
    - name: data
      persistentVolumeClaim:
        claimName: {{ .Values.persistence.existingClaim | quote }}
    {{- end }}
    {{- with .Values.extraVolumes }}
    {{- toYaml . | nindent 4 }}
    {{- end }}
{{- end }}

{{/* What any pod of the image needs in order to be admitted and scheduled. */}}
{{- define "negentropy.podPlacement" -}}
{{- $context := deepCopy (.Values.podSecurityContext | default dict) -}}
{{- /* OpenShift gives each namespace a range of ids, and refuses a pod that asks for others. */ -}}
{{- if .Capabilities.APIVersions.Has "security.openshift.io/v1" -}}
  {{- range $field := list "runAsUser" "runAsGroup" "fsGroup" -}}
    {{- if eq (int (get $context $field)) 10001 -}}
      {{- $_ := unset $context $field -}}
    {{- end -}}
  {{- end -}}
{{- end -}}
securityContext:
  {{- toYaml $context | nindent 2 }}
{{- range $field := list "imagePullSecrets" "nodeSelector" "tolerations" }}
{{- with get $.Values $field }}
{{ $field }}:
  {{- toYaml . | nindent 2 }}
{{- end }}
{{- end }}
{{- end }}

{{- define "negentropy.env" -}}
{{- $secrets := dict
      "NEGENTROPY_ADMIN_TOKEN" (include "negentropy.adminTokenSecret" . | fromYaml)
      "NEGENTROPY_IDENTITY_SECRET_KEY" .Values.identityKeySecret
      "SPRING_R2DBC_PASSWORD" .Values.externalDatabase.passwordSecret -}}
{{- range $id, $peer := .Values.peers -}}
  {{- $_ := set $secrets (include "negentropy.peerTokenVariable" $id) $peer.tokenSecret -}}
{{- end -}}
- name: SPRING_CONFIG_ADDITIONAL_LOCATION
  value: /etc/negentropy/application.yml
{{- range $variable, $secret := $secrets }}
{{- with $secret }}
- name: {{ $variable }}
  valueFrom:
    secretKeyRef:
      {{- toYaml . | nindent 6 }}
{{- end }}
{{- end }}
{{- with .Values.extraEnv }}
{{ toYaml . }}
{{- end }}
{{- end }}
