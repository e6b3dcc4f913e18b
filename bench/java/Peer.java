import java.io.BufferedReader;
import java.io.InputStreamReader;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/** Answers each line of its input with the milliseconds that a parallel stream took, and its figures. */
public class Peer {
  static double[] doubles;
  static int[] ints;
  static long[] longs;

  static ByteBuffer read(String path) throws Exception {
    return ByteBuffer.wrap(Files.readAllBytes(Path.of(path))).order(ByteOrder.LITTLE_ENDIAN);
  }

  static double[] figures(double... values) {
    return values;
  }

  static double[] run(String command, String path) throws Exception {
    switch (command) {
      case "Float64Array" -> {
        var buffer = read(path).asDoubleBuffer();
        buffer.get(doubles = new double[buffer.remaining()]);
      }
      case "Int32Array" -> {
        var buffer = read(path).asIntBuffer();
        buffer.get(ints = new int[buffer.remaining()]);
      }
      case "BigInt64Array" -> {
        var buffer = read(path).asLongBuffer();
        buffer.get(longs = new long[buffer.remaining()]);
      }
      case "sum" -> {
        return figures(Arrays.stream(doubles).parallel().sum());
      }
      case "average" -> {
        return figures(Arrays.stream(doubles).parallel().average().orElse(0));
      }
      case "min" -> {
        return figures(Arrays.stream(doubles).parallel().min().orElseThrow());
      }
      case "sumAbove500" -> {
        return figures(Arrays.stream(doubles).parallel().filter(x -> x > 500).sum());
      }
      case "summarizeDoubles" -> {
        var summary = Arrays.stream(doubles).parallel().summaryStatistics();
        return figures(summary.getCount(), summary.getSum(), summary.getMin(), summary.getMax());
      }
      case "summarizeInts" -> {
        var summary = Arrays.stream(ints).parallel().summaryStatistics();
        return figures(summary.getCount(), summary.getSum(), summary.getMin(), summary.getMax());
      }
      case "summarizeLongs" -> {
        var summary = Arrays.stream(longs).parallel().summaryStatistics();
        return figures(summary.getCount(), summary.getSum(), summary.getMin(), summary.getMax());
      }
      case "averageByKey" -> {
        Map<Integer, Double> means = IntStream.range(0, ints.length).parallel().boxed()
            .collect(Collectors.groupingBy(row -> ints[row], Collectors.averagingDouble(row -> doubles[row])));
        return figures(means.size(), means.values().stream().mapToDouble(x -> x).sum());
      }
      default -> throw new IllegalArgumentException(command);
    }
    return figures();
  }

  public static void main(String[] args) throws Exception {
    var input = new BufferedReader(new InputStreamReader(System.in));
    for (String line; (line = input.readLine()) != null; ) {
      String[] words = line.split(" ", 2);
      long start = System.nanoTime();
      double[] figures = run(words[0], words[words.length - 1]);
      var answer = new StringBuilder().append((System.nanoTime() - start) / 1e6);
      for (double figure : figures) answer.append(' ').append(figure);
      System.out.println(answer);
    }
  }
}
