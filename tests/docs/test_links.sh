#!/usr/bin/env bash
# Every relative link in the Markdown leads to a file, and every anchor to a heading.
. "$(dirname "$0")/../cli/common.sh"

# broken_links FOLDER lists the links of its pages that lead nowhere.
broken_links() (
  cd "$1"
  find . \( -path ./build -o -name runs -o -name node_modules -o -name .git \) -prune -o -print |
    LC_ALL=C awk '
      function resolved(folder, path,    parts, count, kept, depth, i, whole) {
        count = split(folder "/" path, parts, "/")
        for (i = 1; i <= count; i++)
          if (parts[i] == "..") depth--
          else if (parts[i] != "" && parts[i] != ".") kept[++depth] = parts[i]
        whole = depth < 0 ? ".." : "."
        for (i = 1; i <= depth; i++) whole = whole "/" kept[i]
        return whole
      }
      # As GitHub and the web page make it.
      function anchor(heading) {
        sub(/^#+ /, "", heading)
        heading = tolower(heading)
        gsub(/[^a-z0-9_ -]/, "", heading)
        gsub(/ /, "-", heading)
        return heading
      }
      function read_page(page,    folder, line, number, fenced, link, at) {
        folder = page
        sub(/\/[^\/]*$/, "", folder)
        while ((getline line <page) > 0) {
          number++
          if (line ~ /^```/) fenced = !fenced
          if (fenced) continue
          if (line ~ /^#+ /) exists[page "#" anchor(line)]
          gsub(/`[^`]*`/, "", line)
          while (match(line, /\]\([^)]+\)/)) {
            link = substr(line, RSTART + 2, RLENGTH - 3)
            line = substr(line, RSTART + RLENGTH)
            if (link ~ /^[a-z]+:/) continue
            at = page ":" number ": " link
            target[at] = link ~ /^#/ ? page link : resolved(folder, link)
          }
        }
        close(page)
      }
      { exists[$0]; if (/\.md$/) pages[$0] }
      END {
        for (page in pages) read_page(page)
        for (at in target) if (!(target[at] in exists)) print at
      }' | sort
)

mkdir -p sample/inner
printf '# A\n## The `b`, too\n' >sample/a.md
cat >sample/inner/b.md <<'END'
# B
[sound](../a.md#the-b-too), [sound](#b), [sound](..), [sound](https://example.org), `x[i](y)`
[no file](a.md), [no heading](../a.md#b)
END
broken_links sample >out
printf './inner/b.md:3: %s\n' ../a.md#b a.md | sort >want
same out want

broken_links "$TESTS/.." >out
[ ! -s out ] || fail 'these links lead nowhere:'
