// Each format of graph file gives the same graph, and each defect is named.
#include "tests/graph/graph_checks.h"

#include <shapefil.h>

static const char numbered[] = "1-2 2-3 4", lettered[] = "a-b b-c d";

TEST(edge_lists) {
  check(arena, "from,to\n1,2\n3,2\n4,\n", numbered, NULL);
  check(arena, "1 2\n2 1\n2 3\n3 2\n4\n", numbered, NULL);
  check(arena, "4,\n1,2\n2,3\n", numbered, NULL);
  check(arena, "area;next\n1;2\n2;3\n4;NA\n", numbered, NULL);
  check(arena, "d,\na,b\nb,c\n", lettered, NULL);
  check(arena, "\"\",from,to\n1,a,b\n2,b,c\n3,d,NA\n", lettered, NULL);
  check(arena, "\"from\" \"to\"\n\"1\" a b\n\"2\" b c\n\"3\" d NA\n", lettered, NULL);
  check(arena, "1,2,1\n2,3,1\n3,4,0\n", numbered, "not being neighbours");
  check(arena, "from,to,km\na,b,0\nb,c,2.5\nd,,\n", lettered, "column 3 (2.5 here) is ignored");
  check(arena, "from,to\na,b\n\nSource: a map\n", "a-b", "f:4: warning: from this line on");
  check(arena, "0 1\n1 2\n", "0-1 1-2", NULL);
  check(arena, "from,to\n\"37,009\",01\n1,5\n", "01-5 01-37009", "1 = 01");
  check(arena, "x,y\na,b\n", "a-b", "read as column names");
  check_with(arena, for_data(arena, "id", "x", "a"), "x,y\na,b\n", "a-b x-y", NULL);
  check(arena, "from,to\n1,2\n2,3,4\n", NULL, "f:3: error: this row has 3 cells");
  check(arena, "from,to\n,2\n", NULL, "no first id");
  check(arena, "id,name,y,n\n1,a,2,3\n", NULL, "not a graph");
  check(arena, "", NULL, "no nodes");
}

TEST(irregular_pairs_are_listed) {
  const char *one_way = "1,2\n2,1\n2,3\n3,2\n3,4\n";
  check(arena, one_way, NULL, "f:5: error: 1 one-way neighbour: 3 -> 4");
  check_with(arena, (GraphRequest){.symmetrise = true}, one_way, "1-2 2-3 3-4",
             "made mutual: 3 -> 4");
  check(arena, "1,2\n2,3\n4,4\n", numbered, "f:3: warning: 1 self-loop, ignored: 4");
  check(arena, "1,2\n2,3\n1,2\n4,\n", numbered, "1 repeated edge, counted once: 1 - 2");
  check(arena, "1,2\n2,3\n2,1\n4,\n", numbered, "the other way round");
}

TEST(matrices) {
  check(arena, "0 1 0 0\n1 0 1 0\n0 1 0 0\n0 0 0 0\n", numbered, NULL);
  check(arena, "V1,V2,V3,V4\n0,1,0,0\n.5,0,.5,0\n0,1,0,0\n0,0,0,0\n", numbered, NULL);
  check(arena, "a,b,c,d\n0,1,0,0\n1,0,1,0\n0,1,0,0\n0,0,0,0\n", lettered, NULL);
  check(arena, "a,0,1,0,0\nb,1,0,1,0\nc,0,1,0,0\nd,0,0,0,0\n", lettered, NULL);
  check(arena, ",b,a,c,d\na,1,0,0,0\nb,0,1,1,0\nc,1,0,0,0\nd,0,0,0,0\n", lettered, NULL);
  check(arena, "a b c d\na 0 1 0 0\nb 1 0 1 0\nc 0 1 0 0\nd 0 0 0 0\n", lettered, NULL);
  check(arena, "id,a,b,c,d\na,,1,,\nb,1,,1,\nc,,1,,\nd,,,,\n", lettered, NULL);
  check(arena, "id,X7,X9\n7,FALSE,TRUE\n9,TRUE,FALSE\n", "7-9", NULL);
  check(arena, "0,1,1\n0,0,1\n1,1,0\n", NULL, "one-way neighbour: 1 -> 2");
  check(arena, ",a,x\na,0,1\nb,1,0\n", NULL, "`x` has no row");
  check(arena, ",a,b,c,d\na,0,1,0,0\nb,1,0,1,0\nc,0,1,0,0\nd,0,0,0,0\nTotal,1,2,1,0\n", NULL,
        "such as totals");
  check(arena, "0 3 0 0 0\n3 0 0 0 0\n0 0 0 0 0\n0 0 0 0 0\n0 0 0 0 0\n", NULL,
        "has `3` for 1 and 2");
}

TEST(gal_inla_and_gwt) {
  check(arena, "0 4 map id\na 1\nb\nb 2\na c\nd 0\n\nc 1\nb\n", lettered, NULL);
  check(arena, "4\n1 1 2\n2 2 1 3\n3 1 2\n4 0\n", numbered, NULL);
  check(arena, "2\n0 1 1\n1 1 0\n", "0-1", NULL);
  check(arena, "0 4 map id\n1 2 1.5\n2 1 1.5\n2 3 1\n3 2 1\n", numbered, "weights are ignored");
  check(arena, "0 3 map id\na b 1\nb a 1\n", NULL, "promises 3 nodes");
  check(arena, "3\n1 1\n2\n2 1\n1\n", NULL, "ends after 2 of the 3");
  check(arena, "2\n1 1\n2 9\n2 1\n1\n", NULL, "f:2: error: 1 is said to have 1 neighbour");
  check(arena, "2\n1 1\n9\n2 0\n", NULL, "9, which has no entry");
  check(arena, "2\n1 0\n1 0\n", NULL, "second entry");
  check(arena, "2\n1 1\n2\n2 0\n", NULL, "one-way");
}

TEST(geobugs) {
  check(
      arena,
      "list(N = 4, num = c(1, 2, 1, 0), # adj = c(9)\nadj = c(\n2,\n1, 3,\n2\n), sumNumNeigh = 4)",
      numbered, NULL);
  check(arena, "adj <- c(2L, 1L)\nnum <- c(1L, 1L)\nweights <- c(.5, .5)", "1-2",
        "`weights` is ignored");
  check(arena, "list(num = c(1, 2), adj = c(2, 1))", NULL, "adds up to 3");
  check(arena, "list(num = c(1, 1), adj = c(2,\n3))", NULL, "f:2: error: `adj` holds 3");
  check(arena, "list(adj = c(2, 1))", NULL, "not `num");
  check(arena, "list(adj = c(2, 1", NULL, "closed by");
}

TEST(numbered_nodes_are_not_matched_by_row_order) {
  const GraphRequest request = for_data(arena, "fips", "37009", "37005");
  check_with(arena, request, "2\n1 1 2\n2 1 1\n", NULL, "never matched by row order");
  check_with(arena, request, "list(num = c(1, 1), adj = c(2, 1))", NULL,
             "`fips` holds 37005, 37009");
  check_with(arena, request, "0 1 0\n1 0 0\n0 0 0\n", NULL, "from 1 to 3");
  check_with(arena, for_data(arena, "id", "1", "2"), "2\n0 1 1\n1 1 0\n", NULL, "from 0 to 1");
}

static const char *feature(Arena *arena, const char *properties, const char *ring) {
  return arena_format(
      arena, "{\"properties\":{%s},\"geometry\":{\"type\":\"Polygon\",\"coordinates\":[[%s]]}}",
      properties, ring);
}

static const char *square(Arena *arena, const char *properties, double x, double y) {
  return feature(arena, properties,
                 arena_format(arena, "[%f,%f],[%f,%f],[%f,%f],[%f,%f],[%f,%f]", x, y, x + 1, y,
                              x + 1, y + 1, x, y + 1, x, y));
}

static const char *map_of(Arena *arena, const char *a, const char *b, const char *c) {
  return arena_format(arena, "{\"features\":[%s,%s,%s]}", a, b, c);
}

static const char *three_squares(Arena *arena, double bx, double by, double cx, double cy) {
  return map_of(arena, square(arena, "\"id\":\"a\"", 0, 0), square(arena, "\"id\":\"b\"", bx, by),
                square(arena, "\"id\":\"c\"", cx, cy));
}

TEST(contiguity) {
  const GraphRequest rook = {.contiguity = CONTIGUITY_ROOK};
  check(arena, three_squares(arena, 1, 0, 2, 1), "a-b b-c", NULL);
  check_with(arena, rook, three_squares(arena, 1, 0, 2, 1), "a-b c", NULL);
  check_with(arena, rook, three_squares(arena, 1, 0.5, 1.9, 0.5), "a-b b-c", NULL);
  const char *gaps = three_squares(arena, 1.01, 0, 2.02, 1.01);
  check(arena, gaps, "a b c", NULL);
  check_with(arena, (GraphRequest){.snap = 0.02}, gaps, "a-b b-c", NULL);
  check_with(arena, (GraphRequest){.snap = 0.02, .contiguity = CONTIGUITY_ROOK}, gaps, "a-b c",
             NULL);
}

TEST(near_misses_are_named_with_a_snap_that_closes_them) {
  const char *sliver = three_squares(arena, 1.00023, 0, 2.0003, 1.0003);
  check(arena, sliver, "a b c", "1 pair of areas nearly touch along a border");
  check(arena, sliver, "a b c", "a - b; to close such gaps, write graph(..., snap = 0.0003)");
  check_with(arena, (GraphRequest){.snap = 0.0003}, sliver, "a-b c", NULL);
}

TEST(areas_meet_at_the_180th_meridian) {
  const GraphRequest rook = {.contiguity = CONTIGUITY_ROOK};
  check(arena, three_squares(arena, 179, 5, -180, 6), "a b-c", NULL);
  check_with(arena, rook, three_squares(arena, 179, 5, -180, 6), "a b c", NULL);
  check_with(arena, rook, three_squares(arena, 179, 5, -180, 5.5), "a b-c", NULL);
  check(arena, three_squares(arena, 359, 0, 180, 0), "a-b c", NULL);
  check(arena, three_squares(arena, 179, 500, -180, 500), "a b c", NULL);
  check(arena, three_squares(arena, 178.9999, 5, -180, 5), "a b c", "nearly touch");
  check(arena,
        map_of(arena, square(arena, "\"id\":\"a\"", 0, 0),
               feature(arena, "\"id\":\"b\"", "[179,0],[-179,0],[-179,1],[179,1],[179,0]"),
               square(arena, "\"id\":\"c\"", -179, 0)),
        "a b-c", "crossing the 180th meridian");
}

TEST(an_area_inside_another_is_its_neighbour) {
  const char *large = feature(arena, "\"id\":1", "[0,0],[9,0],[9,9],[0,9],[0,0]");
  const char *detailed = feature(arena, "\"id\":2", "[1,1],[2,1],[3,1],[3,2],[2,2],[1,2],[1,1]");
  check(arena, map_of(arena, large, detailed, square(arena, "\"id\":3", 5, 5)), "1-2 1-3", NULL);
}

TEST(ids_past_64_bits_keep_every_digit) {
  check(
      arena,
      map_of(arena, square(arena, "\"s2\":99265956908829245441", 0, 0),
             square(arena, "\"s2\": 99265956908829245442,\"t\":\"1, 99265956908829245442\"", 1, 0),
             square(arena, "\"s2\":7", 5, 0)),
      "7 99265956908829245441-99265956908829245442", NULL);
}

TEST(invalid_polygons_are_named_and_repaired) {
  const char *bow_tie = feature(arena, "\"id\":1", "[0,0],[1,1],[1,0],[0,1],[0,0]");
  const char *open = feature(arena, "\"id\":2", "[1,0],[2,0],[2,1],[1,1]");
  const char *map = map_of(arena, bow_tie, open, "{\"id\":3,\"geometry\":null}");
  check(arena, map, "1-2 3",
        "repaired 2 invalid polygons: 1 (Self-intersection), 2 (Ring is not closed)");
  check(arena, map, "1-2 3", "no neighbours: 3");
  check(arena, map_of(arena, open, open, feature(arena, "", "[0,\"x\"]")), NULL, "feature 3 needs");
  check(arena, "{\"features\":[{\"geometry\":{\"type\":\"Point\",\"coordinates\":[1,2]}}]}", NULL,
        "within(");
  check(arena, "{\"features\":\n[,]}", NULL, "f:2:2: error: this is not valid JSON");
  check(arena, "{\"type\":\"Topology\"}", NULL, "TopoJSON");
}

TEST(the_id_field_is_found_by_name_and_then_by_value) {
  const char *map =
      map_of(arena, square(arena, "\"FIPS\":\"07\",\"no\":7,\"up\":1,\"down\":3,\"s\":\"x\"", 0, 0),
             square(arena, "\"FIPS\":\"08\",\"no\":8,\"up\":2,\"down\":2,\"s\":\"x\"", 1, 0),
             square(arena, "\"FIPS\":\"09\",\"no\":9,\"up\":3,\"down\":1,\"s\":\"y\"", 5, 0));
  check(arena, map, "07-08 09", NULL);
  check(arena, arena_format(arena, "// From Python\n{\"gap\": NaN, %s", map + 1), "07-08 09", NULL);
  check_with(arena, for_data(arena, "DOWN", "1", "2"), map, "1 2-3", NULL);
  check_with(arena, for_data(arena, "area", "7", "9"), map, "07-08 09", "the field `FIPS`");
  check_with(arena, for_data(arena, "area", "1", "2"), map, NULL,
             "the fields `up`, `down` all hold");
  check_with(arena, for_data(arena, "area", "p", "q"), map, NULL, "no field holds");
  check_with(arena, (GraphRequest){.id_field = "s"}, map, "x y", "joined into one area: x");
  check_with(arena, (GraphRequest){.id_field = "FPIS"}, map, NULL, "did you mean `FIPS`");
}

// An island, then a square with a hole that is stored first, then the enclave that fills it.
static void write_shapefile(const char *path) {
  static const double x[] = {9, 9, 8, 9, 1, 2, 2, 1, 1, 0, 0, 3, 3, 0, 1, 1, 2, 2, 1};
  static const double y[] = {9, 8, 8, 9, 1, 1, 2, 2, 1, 0, 3, 3, 0, 0, 1, 2, 2, 1, 1};
  static const int start[] = {0, 4, 14, 19}, rings[] = {0, 5};
  SHPHandle shp = SHPCreate(path, SHPT_POLYGON);
  DBFHandle dbf = DBFCreate(path);
  DBFAddField(dbf, "ID", FTDouble, 10, 3);
  for (int i = 0; i < 3; i++) {
    SHPObject *shape =
        SHPCreateObject(SHPT_POLYGON, -1, i == 1 ? 2 : 1, rings, NULL, start[i + 1] - start[i],
                        x + start[i], y + start[i], NULL, NULL);
    SHPWriteObject(shp, -1, shape);
    SHPDestroyObject(shape);
    DBFWriteDoubleAttribute(dbf, i, 0, 30 - 10 * i);
  }
  SHPClose(shp);
  DBFClose(dbf);
}

TEST(a_shapefile_reopens_from_its_stored_parts) {
  const char *path = arena_format(arena, "%s/map.shp", temporary_folder(arena));
  write_shapefile(path);
  Inputs disk = {.arena = arena, .messages = messages_new(arena)};
  const GraphRequest request = {
      .name = "map.shp", .beside = (const char *[]){"/nowhere/m", path}, .beside_count = 2};
  const Outline outline = check_read(&disk, request, path, "10-20 30", NULL)->outlines[1];
  assert_true(outline.count == 2 && outline.items[0].xy[0] == 0 && outline.items[1].is_hole);
  assert_int_equal(disk.files.count, 3);

  for (size_t cut = 0; cut <= 3; cut++) {
    Inputs *stored = memory_inputs(arena);
    for (size_t i = 0; i < 3; i++) {
      const InputFile *file = disk.files.items[i];
      add_bytes(stored, file->name, file->bytes, file->size - (i == cut ? 8 : 0));
    }
    check_read(stored, request, path, cut < 3 ? NULL : "10-20 30",
               cut < 3 ? "damaged or cut short" : NULL);
    stored->files.count = 2;
    check_read(stored, request, path, NULL, "`map.dbf` is missing");
  }
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(edge_lists),
      cmocka_unit_test(irregular_pairs_are_listed),
      cmocka_unit_test(matrices),
      cmocka_unit_test(gal_inla_and_gwt),
      cmocka_unit_test(geobugs),
      cmocka_unit_test(numbered_nodes_are_not_matched_by_row_order),
      cmocka_unit_test(contiguity),
      cmocka_unit_test(near_misses_are_named_with_a_snap_that_closes_them),
      cmocka_unit_test(areas_meet_at_the_180th_meridian),
      cmocka_unit_test(an_area_inside_another_is_its_neighbour),
      cmocka_unit_test(ids_past_64_bits_keep_every_digit),
      cmocka_unit_test(invalid_polygons_are_named_and_repaired),
      cmocka_unit_test(the_id_field_is_found_by_name_and_then_by_value),
      cmocka_unit_test(a_shapefile_reopens_from_its_stored_parts),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
