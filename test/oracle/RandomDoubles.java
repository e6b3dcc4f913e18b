import java.util.SplittableRandom;

/** Prints, for each seed after the count, a line with the bits of so many doubles. */
public class RandomDoubles {
  public static void main(String[] args) {
    for (int i = 1; i < args.length; i++) {
      StringBuilder line = new StringBuilder();
      new SplittableRandom(Long.parseLong(args[i]))
          .doubles(Long.parseLong(args[0]))
          .forEachOrdered(x -> line.append(Double.doubleToLongBits(x)).append(' '));
      System.out.println(line.toString().trim());
    }
  }
}
