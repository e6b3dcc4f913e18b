import java.math.BigDecimal;
import java.math.RoundingMode;
import java.util.Arrays;
import java.util.Scanner;

/** For each line of a, b and c, prints a * b * c and |a - b| + c, each as it is and to two places. */
public class Exactly {
  public static void main(String[] args) {
    StringBuilder out = new StringBuilder();
    for (Scanner lines = new Scanner(System.in); lines.hasNextLine(); out.append('\n')) {
      BigDecimal[] x = Arrays.stream(lines.nextLine().split(" ")).map(BigDecimal::new).toArray(BigDecimal[]::new);
      for (BigDecimal result : new BigDecimal[] {x[0].multiply(x[1]).multiply(x[2]), x[0].subtract(x[1]).abs().add(x[2])})
        out.append(result.toPlainString()).append(' ').append(result.setScale(2, RoundingMode.HALF_UP).unscaledValue()).append(' ');
    }
    System.out.print(out);
  }
}
