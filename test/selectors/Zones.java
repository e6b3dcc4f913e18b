import java.time.Instant;
import java.time.ZoneId;
import java.time.zone.ZoneOffsetTransition;
import java.time.zone.ZoneRules;

/** Prints the fewest milliseconds in which any zone changes its offset and changes back, up to the year 2100. */
public class Zones {
  public static void main(String[] args) {
    long shortest = Long.MAX_VALUE;
    for (String name : ZoneId.getAvailableZoneIds()) {
      ZoneRules rules = ZoneId.of(name).getRules();
      ZoneOffsetTransition last = rules.nextTransition(Instant.parse("1800-01-01T00:00:00Z"));
      while (last != null && last.getDateTimeAfter().getYear() < 2100) {
        ZoneOffsetTransition next = rules.nextTransition(last.getInstant());
        if (next != null && next.getOffsetAfter().equals(last.getOffsetBefore()))
          shortest = Math.min(shortest, 1000 * (next.toEpochSecond() - last.toEpochSecond()));
        last = next;
      }
    }
    System.out.println(shortest);
  }
}
