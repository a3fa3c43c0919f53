package avrobridge;

/** Failures whose text starts with an Avro Bridge error code, which the driver picks up. */
final class Failures {
  private Failures() {}

  static RuntimeException of(String code, String message) {
    return new IllegalStateException("[avro-bridge:" + code + "] " + message);
  }

  /** No restart can mend this, so Flink is told not to try. */
  static RuntimeException mismatch(String message) {
    RuntimeException failure = of("SAVEPOINT_MISMATCH", message);
    try {
      return (RuntimeException)
          Class.forName("org.apache.flink.runtime.execution.SuppressRestartsException")
              .getConstructor(Throwable.class)
              .newInstance(failure);
    } catch (ReflectiveOperationException notOnFlink) {
      return failure;
    }
  }
}
