import java.io.ByteArrayOutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HexFormat;
import org.apache.avro.Schema;
import org.apache.avro.generic.GenericDatumReader;
import org.apache.avro.generic.GenericDatumWriter;
import org.apache.avro.idl.IdlFile;
import org.apache.avro.idl.IdlReader;
import org.apache.avro.io.Decoder;
import org.apache.avro.io.DecoderFactory;
import org.apache.avro.io.Encoder;
import org.apache.avro.io.EncoderFactory;

/** Asks Apache Avro's Java library. It prints one line for each answer. */
public class AvroPeer {
  public static void main(String[] args) throws Exception {
    if (args[0].equals("idl")) {
      for (int i = 1; i < args.length; i++) System.out.println(schemaOf(Path.of(args[i])));
      return;
    }
    Schema schema = new Schema.Parser().parse(Path.of(args[1]).toFile());
    for (String line : Files.readAllLines(Path.of(args[2]))) {
      System.out.println(convert(schema, line, args[0].equals("to-json")));
    }
  }

  /** The file's main schema, or else its type named T. */
  static String schemaOf(Path path) {
    try {
      IdlFile file = new IdlReader().parse(path);
      if (file.getMainSchema() != null) return file.getMainSchema().toString();
      return file.getNamedSchemas().values().stream()
          .filter(type -> type.getName().equals("T")).findFirst().get().toString();
    } catch (Exception error) {
      return "refused: " + error.toString().replace('\n', ' ');
    }
  }

  /** Between a datum as hex and the JSON encoding. */
  static String convert(Schema schema, String line, boolean toJson) throws Exception {
    ByteArrayOutputStream out = new ByteArrayOutputStream();
    Decoder decoder = toJson
        ? DecoderFactory.get().binaryDecoder(HexFormat.of().parseHex(line), null)
        : DecoderFactory.get().jsonDecoder(schema, line);
    Encoder encoder = toJson
        ? EncoderFactory.get().jsonEncoder(schema, out)
        : EncoderFactory.get().binaryEncoder(out, null);
    Object value = new GenericDatumReader<>(schema).read(null, decoder);
    new GenericDatumWriter<>(schema).write(value, encoder);
    encoder.flush();
    return toJson ? out.toString("UTF-8") : HexFormat.of().formatHex(out.toByteArray());
  }
}
