import java.math.BigDecimal;
import java.math.RoundingMode;
import java.util.Scanner;

/** For each line of a scale and some amounts, prints their rounded sum and their average. */
public class Money {
  public static void main(String[] args) {
    for (Scanner lines = new Scanner(System.in); lines.hasNextLine(); ) {
      String[] words = lines.nextLine().split(" ");
      int scale = Integer.parseInt(words[0]);
      BigDecimal sum = BigDecimal.ZERO;
      for (int i = 1; i < words.length; i++) sum = sum.add(new BigDecimal(words[i]).setScale(scale, RoundingMode.HALF_UP));
      BigDecimal average = sum.divide(BigDecimal.valueOf(words.length - 1), scale, RoundingMode.HALF_UP);
      System.out.println(sum.toPlainString() + " " + average.toPlainString());
    }
  }
}
