package dev.negentropy.database;

import org.springframework.boot.diagnostics.AbstractFailureAnalyzer;
import org.springframework.boot.diagnostics.FailureAnalysis;

/** A start-up error that the operator can fix. It is reported with advice, and without a stack trace. */
public final class StartupFailure extends RuntimeException {

    private final String advice;

    public StartupFailure(String problem, String advice) {
        super(problem);
        this.advice = advice;
    }

    /** Registered in {@code META-INF/spring.factories}. */
    static final class Analyzer extends AbstractFailureAnalyzer<StartupFailure> {
        @Override
        protected FailureAnalysis analyze(Throwable root, StartupFailure failure) {
            return new FailureAnalysis(failure.getMessage(), failure.advice, failure);
        }
    }
}
