package avrobridge;

import java.io.IOException;
import java.io.InputStream;
import java.util.jar.JarEntry;
import java.util.jar.JarOutputStream;
import net.bytebuddy.jar.asm.ClassReader;
import net.bytebuddy.jar.asm.ClassVisitor;
import net.bytebuddy.jar.asm.ClassWriter;
import net.bytebuddy.jar.asm.MethodVisitor;
import net.bytebuddy.jar.asm.Opcodes;

/**
 * Beam's Flink runner sends the final watermark whenever a source stops. A stop with a savepoint
 * therefore closes every open window, and the resumed job writes each a second time, with the rest
 * of its records. No source can prevent that, so the job gets a copy of the runner's class in which
 * a stopped source sends the watermark 0, which closes nothing. To drain, Flink sends its own.
 */
final class StopRepair {
  private static final String WRAPPER =
      "org/apache/beam/runners/flink/translation/wrappers/streaming/io/UnboundedSourceWrapper";

  private StopRepair() {}

  /** Adds the repaired class to a jar, which must come before the runner's on the class path. */
  static void addTo(JarOutputStream jar) throws IOException {
    ClassReader reader;
    try (InputStream original = ClassLoader.getSystemResourceAsStream(WRAPPER + ".class")) {
      reader = new ClassReader(original);
    }
    ClassWriter writer = new ClassWriter(reader, ClassWriter.COMPUTE_MAXS);
    reader.accept(
        new ClassVisitor(Opcodes.ASM9, writer) {
          @Override
          public MethodVisitor visitMethod(
              int access, String name, String type, String signature, String[] thrown) {
            MethodVisitor method = super.visitMethod(access, name, type, signature, thrown);
            return name.equals("run") ? new TimesIsRunning(method) : method;
          }
        },
        0);
    jar.putNextEntry(new JarEntry(WRAPPER + ".class"));
    jar.write(writer.toByteArray());
  }

  /** Turns `Long.MAX_VALUE` into `Long.MAX_VALUE * (isRunning ? 1 : 0)`. */
  private static final class TimesIsRunning extends MethodVisitor {
    TimesIsRunning(MethodVisitor next) {
      super(Opcodes.ASM9, next);
    }

    @Override
    public void visitLdcInsn(Object constant) {
      super.visitLdcInsn(constant);
      if (constant.equals(Long.MAX_VALUE)) {
        visitVarInsn(Opcodes.ALOAD, 0);
        visitFieldInsn(Opcodes.GETFIELD, WRAPPER, "isRunning", "Z");
        visitInsn(Opcodes.I2L);
        visitInsn(Opcodes.LMUL);
      }
    }
  }
}
