// Neighbours as other programs export them and as people type them.
#include "tests/graph/graph_checks.h"

#include <stdint.h>

// A triangle, a tail and an island.
static const char lettered[] = "A-B A-C B-C C-D E", numbered[] = "1-2 1-3 2-3 3-4 5";
static const char path[] = "1-2 2-3 3-4";

TEST(the_ends_are_found_among_other_columns) {
  check(arena, "OBJECTID,src_ID,nbr_ID\n1,1,2\n2,2,1\n3,2,3\n4,3,2\n5,3,4\n6,4,3\n", path,
        "between `src_ID` and `nbr_ID`; not used: `OBJECTID`");
  check(arena, "OID_,src_K,nbr_K,LENGTH,NODE_COUNT\n1,1,2,5.5,0\n2,2,3,0,1\n3,3,4,2,0\n", path,
        "`LENGTH`, `NODE_COUNT`");
  check(arena, "Field1,WARD,NID,WEIGHT\n0,1,2,1\n0,2,3,1\n0,3,4,1\n", path, "`WARD` and `NID`");
  check(arena, "InputID,TargetID,Distance\n1,2,0\n2,3,4.5\n3,4,1\n", path, "even with 0");
  check(arena, "1,1,2\n2,2,1\n3,2,3\n4,3,2\n5,3,4\n6,4,3\n", path, "`column 2` and `column 3`");
  check(arena, "k,one,other\n1,11,12\n2,12,13\n3,13,14\n", "11-12 12-13 13-14", "not used: `k`");
  check(arena, "k,one,other\n1,A,B\n2,A,C\n3,B,C\n", "A-B A-C B-C", "not used: `k`");
  check(arena, "1,A,B\n2,B,C\n3,B,D\n", "A-B B-C B-D", "not used: `column 1`");
  check(arena, "k,one,other\n1,1,2\n2,1,3\n3,2,4\n4,3,4\n", NULL, "could be");
  const char *census = "County Name|County GEOID|Neighbor Name|Neighbor GEOID\n"
                       "Ash, AL|01|Elm, AL|02\nElm, AL|02|Ash, AL|01\nElm, AL|02|Oak, AL|03\n"
                       "Oak, AL|03|Elm, AL|02\n";
  check_with(arena, for_data(arena, "fips", "1", "2"), census, "01-02 02-03", "`County GEOID`");
  check(arena, census, "Ash, AL-Elm, AL Elm, AL-Oak, AL", "`County Name`");
  check(arena, "WARD_ID\n1 2 1\n2 1 1\n2 3 1\n3 2 1\n3 4 1\n4 3 1\n", path, NULL);
  check_with(arena, for_data(arena, "id", "1", "9"), "OID,src_id,nbr_id\n1,1,2\n2,2,1\n", "1-2",
             "if 9 is one, give it a row");
  check(arena, "Wards\n1 2\n2 3\n3 4\n", path, "title");
  check(arena, "from,to\nA,B\nfrom,to\nB,C\n", "A-B B-C", "f:3: warning: this row repeats");
}

TEST(a_weight_of_zero_is_no_edge) {
  check(arena, "from,to,weight\n1,2,.5\n1,3,0\n2,3,2\n3,4,1\n", path, "not being neighbours");
  check(arena, "weight,to,from\n.5,1,2\n0,1,3\n2,2,3\n1,3,4\n", path, "column 1");
  check(arena, "1 2 .5\n1 3 0\n2 3 2\n3 4 1\n", path, "not being neighbours");
  check(arena, "from,to,km,W\n1,2,0,.5\n1,3,7,0\n2,3,2,2\n3,4,1,1\n", path, "column 4");
  check(arena, "from,to,touch\n1,2,yes\n1,3,no\n2,3,Y\n3,4,TRUE\n", path, "not being neighbours");
  check(arena, "from,to,kind\n1,2,road\n2,3,river\n3,4,road\n", path, "(road here) is ignored");
  check(arena, "from,to\n1,2\n3,0\n4,0\n", "1-2 3 4", "marking an island");
  check(arena, "from,to\n1,0\n2,0\n2,1\n", "0-1 0-2 1-2", NULL);
}

TEST(a_row_for_each_area) {
  check(arena, "area,n1,n2,n3\nA,B,C,\nB,A,C,\nC,A,B,D\nD,C,NA,NA\nE,,,\n", lettered, NULL);
  check(arena, "E\nA,B,C\nB,A,C\nC,A,B,D\nD,C\n", lettered, NULL);
  check(arena, "D C\nC A B D\nA B C\nB A C\nE\n", lettered, NULL);
  check(arena, "area,neighbours\nA,B,C\nB,A,C\nC,A,B,D\nD,C\nE\n", lettered, NULL);
  check(arena, "id,V1,V2,V3\n1,2,3,0\n2,1,3,0\n3,1,2,4\n4,3,0,0\n5,0,0,0\n", numbered, NULL);
  check(arena, "1,2,2,3\n2,2,1,3\n3,3,1,2,4\n4,1,3\n5,0\n", numbered, NULL);
  check(arena, "id,name,nb1,nb2,nb3\n1,a,2,3,\n2,b,1,3,\n3,c,1,2,4\n4,d,3,,\n5,e,,,\n", numbered,
        "not used: `name`");
  check(arena, "area,n1,n2\nA,B,C\nB,C,\nC,D,\nD,,\nE,,\n", lettered, NULL);
  check(arena, "A,B,C\nB,C\nC,D\nE\n", lettered, "no row of their own, and are read as areas: D");
  check(arena, "area,n1,n2\n0,1,2\n1,0\n2,0\n", "0-1 0-2", NULL);
  check(arena, "id,nn1,nn2\n1,2,3\n2,1,3\n3,1,2\n4,3,2\n", NULL, "one-way");
  check(arena, "area,n1,n2\nA,B,C\nB,A,C\n,A,B\n", NULL, "f:4: error");
}

TEST(a_list_in_a_cell) {
  check(arena, "area,neighbours\nA,\"B,C\"\nB,\"A, C\"\nC,A;B;D\nD,C\nE,none\n", lettered, NULL);
  check(arena, "id\tnb\n1\t2:3\n2\tc(1, 3)\n3\tc(1, 2, 4)\n4\t3\n5\t0\n", numbered, NULL);
  check(arena, "id,next\n1,2 3\n2,1 3\n3,1 2 4\n4,3\n5,\n", numbered, NULL);
  check(arena, "id;neighbors\nA;['B', 'C']\nB;['A', 'C']\nC;['A', 'B', 'D']\nD;['C']\nE;[]\n",
        lettered, NULL);
  check(arena, "POP,NAME,NEIGHBORS\n7,Ash Vale,\"Elm,Oak\"\n8,Elm,Ash Vale\n9,Oak,Ash Vale\n",
        "Ash Vale-Elm Ash Vale-Oak", "`NAME` and its neighbours; not used: `POP`");
  check(arena, "nb;id\n2,3;1\n1,3;2\n1,2,4;3\n3;4\n;5\n", numbered, NULL);
  check(arena, "id;nb\n(code);-\n1;2,3\n2;1\n3;1\n", "(code) 1-2 1-3", "`(code)` is read as an id");
  check(arena, "id;nb\n100;101,102\n101;100\n102;100\n", "100-101 100-102", NULL);
  check(arena, "from;to\n1,1;1,2\n1,2;x,2\n", "1,1-1,2 1,2-x,2", NULL);
  check(arena, "from;to\nA,\"B;C\"\n", "A,\"B-C\"", "split wrongly");
  check(arena, "from,to\nAsh,Elm Park\nElm,Ash\n", "Ash-Elm Ash-Elm Park", NULL);
}

TEST(lines_as_people_type_them) {
  check(arena, "A: B, C\nB: A, C\nC: A, B, D\nD: C\nE:\n", lettered, NULL);
  check(arena, "area: neighbours\n1: 2 3\n2: 1 3\n3: 1 2 4\n4: 3\n5\n", numbered, NULL);
  check(arena, "A - B\nA - C\nB - C\nC - D\nE\n", lettered, NULL);
  check(arena, "# wards\nA-B\nA-C\nB-C\nC-D\nE\n", lettered, NULL);
  check(arena, "Ash Vale -> St-Luc\nSt-Luc -> Elm\n", "Ash Vale-St-Luc Elm-St-Luc", NULL);
  check(arena, "from,to\na:1,a:2\na:2,b-3\n", "a:1-a:2 a:2-b-3", NULL);
  check(arena, "a-1 b\na-2 b\na-3 b\n", "a-1-b a-2-b a-3-b", NULL);
  check(arena, "{\"1\": [2, 3], \"2\": [1, 3], \"3\": [1, 2, 4], \"4\": [3], \"5\": []}", numbered,
        NULL);
  check(arena, "{\"nodes\": [{\"id\": 1}]}", NULL, "`nodes` is not a list of ids");
  check(arena, ",Ash.Vale,elm\nAsh Vale,0,1\nElm,1,0\n", "Ash Vale-Elm", NULL);
  check(arena, ",A,B,C,D,E\nA,,x,x,,\nB,,,x,,\nC,,,,x,\nD,,,,,\nE,,,,,\n", lettered, "one side");
}

TEST(stata_geoda_and_matrix_market) {
  check(arena, "5\n1 2 3\n2 1 3\n3 1 2 4\n4 3\n5\n", numbered, NULL);
  check(arena, "4\n1 2 4\n2 1 3\n3 2 4\n4 1 3\n", "1-2 1-4 2-3 3-4", NULL);
  check(arena, "3\n11 12 13\n12 11 13\n13 11 12\n", "11-12 11-13 12-13", NULL);
  check(arena, "3\n11 0 .7071 0\n12 .7071 0 .7071\n13 0 .7071 0\n", "11-12 12-13", NULL);
  check(arena, "3\n0 1 0\n1 0 1\n0 1 0\n", "1-2 2-3", NULL);
  check(arena, "3\n11 0 .2 .7\n12 .2 0 .4\n13 .7 .4 0\n", NULL, "has `.7` for 11 and 13");
  check(arena, "4\n1 1 2\n2 3 1 3\n3 2 2 4\n4 1 3\n", NULL, "is said to have 3");
  check(arena, "1 3 wards ID\n1 2 9\n2 1 9\n2 3 4\n3 2 4\n", "1-2 2-3", "weights are ignored");
  check(arena, "0 2 wards ID\n1 2 0\n2 1 0\n", "1-2", "even with 0");
  const char *banner = "%%MatrixMarket matrix coordinate real symmetric\n% a comment\n";
  check(arena, arena_format(arena, "%s5 5 5\n2 1 1\n3 1 1\n3 2 1\n4 3 1\n5 4 0\n", banner),
        numbered, NULL);
  check(arena, arena_format(arena, "%s2 2 2\n2 1 1\n", banner), NULL, "as it promises");
  check(arena, arena_format(arena, "%s2 2 1\n3 1 1\n", banner), NULL, "f:4: error");
  check(arena, "structure(list(2L, 1L), class = \"nb\")", NULL, "write.nb.gal");
  check(arena, "graph G {\n a -- b\n}\n", NULL, "Graphviz");
  check(arena, "list(num = c(1, 1), adj = c(2, 1))\nlist(adj = c(1))", NULL, "second `adj`");
}

static void put_little_endian(FILE *stream, uint64_t value, size_t size) {
  for (size_t i = 0; i < size; i++)
    assert_int_not_equal(fputc((int)(value >> 8 * i & 0xFF), stream), EOF);
}

TEST(arcgis_swm_in_both_versions) {
  static const uint64_t one = 0x3FF0000000000000,
                        lists[][4] = {{7, 1, 8}, {8, 2, 7, 9}, {9, 1, 8}, {10, 0}};
  for (int fixed = 0; fixed < 2; fixed++)
    for (size_t cut = 0; cut < 2; cut++) {
      Capture *file = capture_start(arena);
      (void)fputs(fixed ? "VERSION@10.1;UNIQUEID@ID;FIXEDWEIGHTS@True\n" : "ID;Unknown\n",
                  file->stream);
      put_little_endian(file->stream, COUNT_OF(lists), 8);
      for (size_t i = 0; i < COUNT_OF(lists); i++) {
        for (size_t k = 0; k < 2 + lists[i][1]; k++)
          put_little_endian(file->stream, lists[i][k], 4);
        for (size_t k = 0; lists[i][1] > 0 && k <= (fixed ? 1 : lists[i][1]); k++)
          put_little_endian(file->stream, one, 8);
      }
      assert_int_equal(fflush(file->stream), 0);
      Inputs *inputs = memory_inputs(arena);
      add_bytes(inputs, "w.swm", file->text, file->size - cut);
      check_read(inputs, (GraphRequest){.name = "w.swm"}, "swm", cut ? NULL : "7-8 8-9 10",
                 cut ? "cut short" : NULL);
      captured_text(arena, file);
    }
}

TEST(slips_in_ids_make_no_silent_areas) {
  const GraphRequest request = for_data(arena, "area", "Ash Vale", "Birch");
  check(arena, "from,to\nAsh Vale,Birch\nAsh  Vale,Elm\n", "Ash  Vale-Birch Ash  Vale-Elm",
        "spaces");
  check_with(arena, request, "from,to\nAsh\u00A0Vale,Birch\nAsh  Vale,Elm\n",
             "Ash Vale-Birch Ash Vale-Elm", "spaces");
  check_with(arena, request, "from,to\nAsh Vale,Birch\nbirch,Elm\n", "Ash Vale-Birch Elm-birch",
             "f:3: warning: `birch` is read as an area of its own, with no data; if it is `Birch`");
  check_with(arena, request, "from,to\nAsh Vale,Birch\nElm,Brich\n", "Ash Vale-Birch Brich-Elm",
             "`Brich` is read as an area");
  check_with(arena, for_data(arena, "area", "E0201", "E0202"),
             "from,to\nE0201,E0202\nE0202,E0203\n", "E0201-E0202 E0202-E0203", NULL);
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(the_ends_are_found_among_other_columns),
      cmocka_unit_test(a_weight_of_zero_is_no_edge),
      cmocka_unit_test(a_row_for_each_area),
      cmocka_unit_test(a_list_in_a_cell),
      cmocka_unit_test(lines_as_people_type_them),
      cmocka_unit_test(stata_geoda_and_matrix_market),
      cmocka_unit_test(arcgis_swm_in_both_versions),
      cmocka_unit_test(slips_in_ids_make_no_silent_areas),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
