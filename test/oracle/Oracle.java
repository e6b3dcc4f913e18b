import java.io.BufferedReader;
import java.io.InputStreamReader;
import java.util.*;
import java.util.concurrent.ConcurrentSkipListMap;
import java.util.function.*;
import java.util.stream.*;

/**
 * Runs cases on the JDK. Each line of input is a case in the little language of interpreter.js, and
 * each line of output is its result as text.
 */
@SuppressWarnings({"unchecked", "rawtypes"})
public class Oracle {
  record Row(int id, int i, long l, double d, String s, Boolean b) {}

  /** A word with its arguments: (name argument ...). */
  record Term(String name, List<Term> args) {
    Term arg(int position) { return args.get(position); }
    String word(int position) { return arg(position).name; }
  }

  static Term parse(Deque<String> tokens) {
    String token = tokens.pop();
    if (!token.equals("(")) return new Term(token, List.of());
    Term term = new Term(tokens.pop(), new ArrayList<>());
    while (!tokens.peek().equals(")")) term.args.add(parse(tokens));
    tokens.pop();
    return term;
  }

  static Object constant(Term t) {
    return switch (t.name) {
      case "int" -> Integer.valueOf(t.word(0));
      case "long" -> Long.valueOf(t.word(0));
      case "double" -> Double.valueOf(t.word(0));
      case "string" -> t.word(0);
      case "null" -> null;
      case "row" -> new Row(Integer.parseInt(t.word(0)), Integer.parseInt(t.word(1)), Long.parseLong(t.word(2)),
          Double.parseDouble(t.word(3)), t.word(4), Boolean.valueOf(t.word(5)));
      default -> throw new AssertionError(t.name);
    };
  }

  static Function<Object, Object> selector(Term t) {
    return switch (t.name) {
      case "identity" -> x -> x;
      case "id" -> x -> ((Row) x).id;
      case "i" -> x -> ((Row) x).i;
      case "l" -> x -> ((Row) x).l;
      case "d" -> x -> ((Row) x).d;
      case "s" -> x -> ((Row) x).s;
      case "b" -> x -> ((Row) x).b;
      case "oddOrNull" -> x -> ((Row) x).i % 2 == 0 ? null : (Object) ((Row) x).i;
      default -> throw new AssertionError(t.name);
    };
  }

  static ToIntFunction<Object> ints(Term t) { var f = selector(t); return x -> ((Number) f.apply(x)).intValue(); }
  static ToLongFunction<Object> longs(Term t) { var f = selector(t); return x -> ((Number) f.apply(x)).longValue(); }
  static ToDoubleFunction<Object> doubles(Term t) { var f = selector(t); return x -> ((Number) f.apply(x)).doubleValue(); }

  static Function<Object, Stream<Object>> repeating(Term t) {
    var times = ints(t);
    return x -> times.applyAsInt(x) < 0 ? null : Collections.nCopies(times.applyAsInt(x) % 3, x).stream();
  }

  static Predicate<Object> predicate(Term t) {
    if (t.name.equals("not")) return predicate(t.arg(0)).negate();
    if (t.name.equals("and")) return predicate(t.arg(0)).and(predicate(t.arg(1)));
    if (t.name.equals("or")) return predicate(t.arg(0)).or(predicate(t.arg(1)));
    var value = doubles(t.arg(0));
    double limit = Double.parseDouble(t.word(1));
    return switch (t.name) {
      case "gt" -> x -> value.applyAsDouble(x) > limit;
      case "lte" -> x -> value.applyAsDouble(x) <= limit;
      case "neq" -> x -> value.applyAsDouble(x) != limit;
      default -> throw new AssertionError(t.name);
    };
  }

  static Comparator comparator(Term t) {
    Comparator<Object> first = t.name.startsWith("then") || t.name.equals("reversed") ? comparator(t.arg(0)) : null;
    return switch (t.name) {
      case "naturalOrder" -> Comparator.naturalOrder();
      case "reverseOrder" -> Comparator.reverseOrder();
      case "nullsFirst" -> Comparator.nullsFirst(t.args.isEmpty() ? null : comparator(t.arg(0)));
      case "nullsLast" -> Comparator.nullsLast(t.args.isEmpty() ? null : comparator(t.arg(0)));
      case "comparing" -> t.args.size() == 1 ? Comparator.comparing((Function) selector(t.arg(0)))
          : Comparator.comparing(selector(t.arg(0)), comparator(t.arg(1)));
      case "comparingInt" -> Comparator.comparingInt(ints(t.arg(0)));
      case "comparingLong" -> Comparator.comparingLong(longs(t.arg(0)));
      case "comparingDouble" -> Comparator.comparingDouble(doubles(t.arg(0)));
      case "comparingByKey" -> t.args.isEmpty() ? Map.Entry.comparingByKey() : Map.Entry.comparingByKey(comparator(t.arg(0)));
      case "comparingByValue" -> t.args.isEmpty() ? Map.Entry.comparingByValue() : Map.Entry.comparingByValue(comparator(t.arg(0)));
      case "reversed" -> first.reversed();
      case "thenComparing" -> first.thenComparing(comparator(t.arg(1)));
      case "thenComparingKey" -> t.args.size() == 2 ? first.thenComparing((Function) selector(t.arg(1)))
          : first.thenComparing(selector(t.arg(1)), comparator(t.arg(2)));
      case "thenComparingInt" -> first.thenComparingInt(ints(t.arg(1)));
      case "thenComparingLong" -> first.thenComparingLong(longs(t.arg(1)));
      case "thenComparingDouble" -> first.thenComparingDouble(doubles(t.arg(1)));
      default -> throw new AssertionError(t.name);
    };
  }

  static BinaryOperator<Object> operator(Term t) {
    return switch (t.name) {
      case "first" -> (a, b) -> a;
      case "last" -> (a, b) -> b;
      case "cancel" -> (a, b) -> null;
      case "plus" -> (a, b) -> a instanceof String text ? text + b : (Object) ((Integer) a + (Integer) b);
      case "minOf" -> BinaryOperator.minBy(comparator(t.arg(0)));
      case "maxOf" -> BinaryOperator.maxBy(comparator(t.arg(0)));
      default -> throw new AssertionError(t.name);
    };
  }

  static Collector listed(Collector ofMap) {
    return Collectors.collectingAndThen(ofMap, map -> new ArrayList(((Map) map).entrySet()));
  }

  static Collector mapCollector(Term t) {
    Function<Object, Object> key = selector(t.arg(0)), value = selector(t.arg(1));
    BinaryOperator<Object> merger = t.args.size() > 2 ? operator(t.arg(2)) : null;
    Comparator order = t.args.size() > 3 ? comparator(t.arg(3)) : null;
    return switch (t.name + t.args.size()) {
      case "toMap2" -> Collectors.toMap(key, value);
      case "toMap3" -> Collectors.toMap(key, value, merger);
      case "toMap4" -> listed(Collectors.toMap(key, value, merger, () -> new TreeMap<>(order)));
      case "toMapInOrder3" -> listed(Collectors.toMap(key, value, merger, LinkedHashMap::new));
      case "toConcurrentMap2" -> Collectors.toConcurrentMap(key, value);
      case "toConcurrentMap3" -> Collectors.toConcurrentMap(key, value, merger);
      case "toConcurrentMap4" -> listed(Collectors.toConcurrentMap(key, value, merger, () -> new ConcurrentSkipListMap<>(order)));
      case "toUnmodifiableMap2" -> Collectors.toUnmodifiableMap(key, value);
      case "toUnmodifiableMap3" -> Collectors.toUnmodifiableMap(key, value, merger);
      default -> throw new AssertionError(t.name);
    };
  }

  static Collector collector(Term t) {
    return switch (t.name + t.args.size()) {
      case "counting0" -> Collectors.collectingAndThen(Collectors.counting(), Long::intValue);
      case "summingInt1" -> Collectors.summingInt(ints(t.arg(0)));
      case "summingLong1" -> Collectors.summingLong(longs(t.arg(0)));
      case "summingDouble1" -> Collectors.summingDouble(doubles(t.arg(0)));
      case "averagingInt1" -> Collectors.averagingInt(ints(t.arg(0)));
      case "averagingLong1" -> Collectors.averagingLong(longs(t.arg(0)));
      case "averagingDouble1" -> Collectors.averagingDouble(doubles(t.arg(0)));
      case "summarizingInt1" -> Collectors.summarizingInt(ints(t.arg(0)));
      case "summarizingLong1" -> Collectors.summarizingLong(longs(t.arg(0)));
      case "summarizingDouble1" -> Collectors.summarizingDouble(doubles(t.arg(0)));
      case "minBy1" -> Collectors.minBy(comparator(t.arg(0)));
      case "maxBy1" -> Collectors.maxBy(comparator(t.arg(0)));
      case "toList0" -> Collectors.toList();
      case "toSet0" -> Collectors.toSet();
      case "toCollection0" -> Collectors.toCollection(ArrayList::new);
      case "toUnmodifiableList0" -> Collectors.toUnmodifiableList();
      case "toUnmodifiableSet0" -> Collectors.toUnmodifiableSet();
      case "joining0" -> Collectors.joining();
      case "joining1" -> Collectors.joining(t.word(0));
      case "joining3" -> Collectors.joining(t.word(0), t.word(1), t.word(2));
      case "groupingBy1" -> Collectors.groupingBy(selector(t.arg(0)));
      case "groupingBy2" -> Collectors.groupingBy(selector(t.arg(0)), collector(t.arg(1)));
      case "groupingBy3" -> listed(Collectors.groupingBy(selector(t.arg(0)), () -> new TreeMap<>(comparator(t.arg(1))), collector(t.arg(2))));
      case "groupingByInOrder2" -> listed(Collectors.groupingBy(selector(t.arg(0)), LinkedHashMap::new, collector(t.arg(1))));
      case "groupingByConcurrent1" -> Collectors.groupingByConcurrent(selector(t.arg(0)));
      case "groupingByConcurrent2" -> Collectors.groupingByConcurrent(selector(t.arg(0)), collector(t.arg(1)));
      case "groupingByConcurrent3" -> listed(Collectors.groupingByConcurrent(selector(t.arg(0)),
          () -> new ConcurrentSkipListMap<>(comparator(t.arg(1))), collector(t.arg(2))));
      case "partitioningBy1" -> listed(Collectors.partitioningBy(predicate(t.arg(0))));
      case "partitioningBy2" -> listed(Collectors.partitioningBy(predicate(t.arg(0)), collector(t.arg(1))));
      case "mapping2" -> Collectors.mapping(selector(t.arg(0)), collector(t.arg(1)));
      case "filtering2" -> Collectors.filtering(predicate(t.arg(0)), collector(t.arg(1)));
      case "flatMapping2" -> Collectors.flatMapping(repeating(t.arg(0)), collector(t.arg(1)));
      case "collectingAndThen1" -> Collectors.collectingAndThen(collector(t.arg(0)), Collections::singletonList);
      case "sortedEntries2" -> Collectors.collectingAndThen(collector(t.arg(0)),
          entries -> ((List) entries).stream().sorted(comparator(t.arg(1))).toList());
      case "teeing2" -> Collectors.teeing(collector(t.arg(0)), collector(t.arg(1)), (a, b) -> Arrays.asList(a, b));
      case "reducing1" -> Collectors.reducing(operator(t.arg(0)));
      case "reducing2" -> Collectors.reducing(constant(t.arg(0)), operator(t.arg(1)));
      case "reducing3" -> Collectors.reducing(constant(t.arg(0)), selector(t.arg(1)), operator(t.arg(2)));
      default -> mapCollector(t);
    };
  }

  static Stream<Object> stream(Term t) {
    if (t.name.equals("of")) return t.args.stream().map(Oracle::constant).toList().stream();
    if (t.name.equals("range")) return (Stream) IntStream.range(Integer.parseInt(t.word(0)), Integer.parseInt(t.word(1))).boxed();
    if (t.name.equals("rangeClosed")) return (Stream) IntStream.rangeClosed(Integer.parseInt(t.word(0)), Integer.parseInt(t.word(1))).boxed();
    if (t.name.equals("iterate")) return Stream.iterate(constant(t.arg(0)), predicate(t.arg(1)), x -> (Integer) x + 3);
    if (t.name.equals("ofNullable")) return Stream.ofNullable(constant(t.arg(0)));
    if (t.name.equals("builder")) {
      Stream.Builder<Object> builder = Stream.builder();
      t.args.stream().map(Oracle::constant).forEach(builder);
      return builder.add(0).build();
    }
    Stream<Object> s = stream(t.arg(0));
    return switch (t.name) {
      case "mapMulti" -> s.mapMulti((x, consumer) -> IntStream.range(0, (Integer) x).forEach(consumer::accept));
      case "flatMapToInt" -> s.flatMapToInt(x -> IntStream.range(0, (Integer) x)).mapToObj(i -> i);
      case "flatMapToLong" -> s.flatMapToLong(x -> IntStream.range(0, (Integer) x).asLongStream()).mapToObj(i -> i);
      case "flatMapToDouble" -> s.flatMapToDouble(x -> IntStream.range(0, (Integer) x).asDoubleStream()).mapToObj(i -> i);
      case "iterator" -> {
        List<Object> seen = new ArrayList<>();
        s.iterator().forEachRemaining(seen::add);
        yield seen.stream();
      }
      case "concat" -> Stream.concat(s, stream(t.arg(1)));
      case "filter" -> s.filter(predicate(t.arg(1)));
      case "takeWhile" -> s.takeWhile(predicate(t.arg(1)));
      case "dropWhile" -> s.dropWhile(predicate(t.arg(1)));
      case "map" -> s.map(selector(t.arg(1)));
      case "flatMap" -> s.flatMap(repeating(t.arg(1)));
      case "distinct" -> s.distinct();
      case "sorted" -> t.args.size() == 1 ? s.sorted() : s.sorted(comparator(t.arg(1)));
      case "limit" -> s.limit(Long.parseLong(t.word(1)));
      case "skip" -> s.skip(Long.parseLong(t.word(1)));
      default -> throw new AssertionError(t.name);
    };
  }

  static Object numeric(Stream<Object> s, Term t) {
    Term selector = t.arg(2);
    return switch (t.word(1) + t.name) {
      case "Intsum" -> s.mapToInt(ints(selector)).sum();
      case "Intaverage" -> s.mapToInt(ints(selector)).average();
      case "Intmin" -> s.mapToInt(ints(selector)).min();
      case "Intmax" -> s.mapToInt(ints(selector)).max();
      case "IntsummaryStatistics" -> s.mapToInt(ints(selector)).summaryStatistics();
      case "Longsum" -> s.mapToLong(longs(selector)).sum();
      case "Longaverage" -> s.mapToLong(longs(selector)).average();
      case "Longmin" -> s.mapToLong(longs(selector)).min();
      case "Longmax" -> s.mapToLong(longs(selector)).max();
      case "LongsummaryStatistics" -> s.mapToLong(longs(selector)).summaryStatistics();
      case "Doublesum" -> s.mapToDouble(doubles(selector)).sum();
      case "Doubleaverage" -> s.mapToDouble(doubles(selector)).average();
      case "Doublemin" -> s.mapToDouble(doubles(selector)).min();
      case "Doublemax" -> s.mapToDouble(doubles(selector)).max();
      case "DoublesummaryStatistics" -> s.mapToDouble(doubles(selector)).summaryStatistics();
      default -> throw new AssertionError(t.name);
    };
  }

  static Object terminal(Term t) {
    if (t.name.equals("characteristics")) return collector(t.arg(0)).characteristics().stream().map(Object::toString).sorted().toList();
    Stream<Object> s = stream(t.arg(0));
    return switch (t.name + t.args.size()) {
      case "collect2" -> s.collect(collector(t.arg(1)));
      case "collect1" -> s.collect(ArrayList::new, ArrayList::add, ArrayList::addAll);
      case "reduce2" -> s.reduce(operator(t.arg(1)));
      case "reduce3" -> s.reduce(constant(t.arg(1)), operator(t.arg(2)));
      case "reduceInts2" -> s.reduce(0, (sum, x) -> sum + ints(t.arg(1)).applyAsInt(x), Integer::sum);
      case "count1" -> (int) s.count();
      case "min2" -> s.min(comparator(t.arg(1)));
      case "max2" -> s.max(comparator(t.arg(1)));
      case "anyMatch2" -> s.anyMatch(predicate(t.arg(1)));
      case "allMatch2" -> s.allMatch(predicate(t.arg(1)));
      case "noneMatch2" -> s.noneMatch(predicate(t.arg(1)));
      case "findFirst1" -> s.findFirst();
      case "toList1" -> s.toList();
      case "toArray1" -> Arrays.asList(s.toArray());
      default -> numeric(s, t);
    };
  }

  static String texts(Collection<?> items, boolean inOrder) {
    Stream<String> each = items.stream().map(Oracle::text);
    return (inOrder ? each : each.sorted()).collect(Collectors.joining(",", inOrder ? "[" : "{", inOrder ? "]" : "}"));
  }

  static String text(Object x) {
    if (x == null) return "null";
    if (x instanceof Optional o) return o.isPresent() ? text(o.get()) : "undefined";
    if (x instanceof OptionalInt o) return o.isPresent() ? text(o.getAsInt()) : "undefined";
    if (x instanceof OptionalLong o) return o.isPresent() ? text(o.getAsLong()) : "undefined";
    if (x instanceof OptionalDouble o) return o.isPresent() ? text(o.getAsDouble()) : "undefined";
    if (x instanceof Long l) return l + "n";
    if (x instanceof Number n) return Long.toHexString(Double.doubleToLongBits(n.doubleValue()));
    if (x instanceof Row r) return "row" + r.id;
    if (x instanceof Map.Entry e) return texts(Arrays.asList(e.getKey(), e.getValue()), true);
    if (x instanceof Map m) return texts(m.entrySet(), false);
    if (x instanceof Collection c) return texts(c, c instanceof List);
    return x.toString();
  }

  public static void main(String[] args) throws Exception {
    Locale.setDefault(Locale.ROOT);
    var input = new BufferedReader(new InputStreamReader(System.in));
    for (String line; (line = input.readLine()) != null; ) {
      Term term = parse(new ArrayDeque<>(Arrays.asList(line.split(" "))));
      try {
        System.out.println(text(terminal(term)));
      } catch (IllegalStateException | NullPointerException refusal) {
        System.out.println("throws");
      }
    }
  }
}
