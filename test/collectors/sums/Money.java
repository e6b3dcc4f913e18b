import java.math.BigDecimal;
import java.math.MathContext;
import java.math.RoundingMode;
import java.util.Scanner;

/** For each line of a scale and some amounts, prints their rounded sum and their average. */
public class Money {
  /** An amount with a d after it is a double, which counts as its nearest of 15 digits unless the scale needs more. */
  static BigDecimal meant(String word, int scale) {
    BigDecimal printed = new BigDecimal(word.replace("d", ""));
    BigDecimal rounded = printed.round(new MathContext(15, RoundingMode.HALF_UP));
    return word.endsWith("d") && printed.scale() - (printed.precision() - 15) >= scale ? rounded : printed;
  }
  public static void main(String[] args) {
    for (Scanner lines = new Scanner(System.in); lines.hasNextLine(); ) {
      String[] words = lines.nextLine().split(" ");
      int scale = Integer.parseInt(words[0]);
      BigDecimal sum = BigDecimal.ZERO;
      for (int i = 1; i < words.length; i++) sum = sum.add(meant(words[i], scale).setScale(scale, RoundingMode.HALF_UP));
      BigDecimal average = sum.divide(BigDecimal.valueOf(words.length - 1), scale, RoundingMode.HALF_UP);
      System.out.println(sum.toPlainString() + " " + average.toPlainString());
    }
  }
}
