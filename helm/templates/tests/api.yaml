apiVersion: v1
kind: Pod
metadata:
  name: {{ include "negentropy.name" . }}-test
  namespace: {{ .Release.Namespace | quote }}
  labels:
    {{- include "negentropy.labels" . | nindent 4 }}
    app.kubernetes.io/component: test
  annotations:
    helm.sh/hook: test
    helm.sh/hook-delete-policy: before-hook-creation
spec:
  restartPolicy: Never
  activeDeadlineSeconds: 120
  automountServiceAccountToken: false
  enableServiceLinks: false
  {{- include "negentropy.podPlacement" . | nindent 2 }}
  containers:
    - name: test
      image: {{ include "negentropy.image" . | quote }}
      imagePullPolicy: {{ .Values.image.pullPolicy }}
      securityContext:
        {{- include "negentropy.containerSecurityContext" . | nindent 8 }}
      env:
        - name: HOST
          value: {{ include "negentropy.name" . }}
        - name: PORT
          value: {{ .Values.service.port | quote }}
        - name: TOKEN
          valueFrom:
            secretKeyRef:
              {{- include "negentropy.adminTokenSecret" . | nindent 14 }}
      {{- /* Listing sets tests the Service, the token and the database. Plain bash avoids pulling a second image. */}}
      command:
        - bash
        - -ec
        - |
          exec 3<>"/dev/tcp/$HOST/$PORT"
          printf 'GET /v1/sets HTTP/1.1\r\nHost: %s\r\nAuthorization: Bearer %s\r\n\r\n' "$HOST" "${TOKEN//[[:space:]]/}" >&3
          read -r _ status _ <&3
          echo "GET /v1/sets: $status"
          test "$status" = 200
      resources:
        requests:
          cpu: 10m
          memory: 32Mi
        limits:
          memory: 32Mi
