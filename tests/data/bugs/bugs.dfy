// Each method breaks its contract on some input. The contracts can be compiled.

function method Total(s: seq<int>): int { if |s| == 0 then 0 else s[0] + Total(s[1..]) }

predicate method LastRequires(s: seq<int>) { |s| > 1 && forall k :: 0 <= k < |s| - 1 ==> s[0] <= s[k] }
predicate method LastEnsures(s: seq<int>, r: int) { forall k :: 0 <= k < |s| ==> s[k] <= r }
method Last(s: seq<int>) returns (r: int) requires LastRequires(s) ensures LastEnsures(s, r) { r := s[|s| - 1]; }

predicate method EndsRequires(s: seq<int>) { |s| > 1 }
predicate method EndsEnsures(s: seq<int>, r: int) { r == Total(s) }
method Ends(s: seq<int>) returns (r: int) requires EndsRequires(s) ensures EndsEnsures(s, r) { r := s[0] + s[|s| - 1]; }

predicate method SearchRequires(s: seq<int>) { |s| > 0 && 2 in s }
predicate method SearchEnsures(s: seq<int>, r: int) { 0 <= r < |s| && s[r] == 2 }
method Search(s: seq<int>) returns (r: int) requires SearchRequires(s) ensures SearchEnsures(s, r)
{ r := if s[0] == 2 then 0 else |s| - 1; }

predicate method MeanRequires(s: seq<int>) { |s| > 1 && forall i, j :: 0 <= i < j < |s| ==> s[i] < s[j] }
predicate method MeanEnsures(s: seq<int>, r: int) { |s| > 0 && s[0] < r }
method Mean(s: seq<int>) returns (r: int) requires MeanRequires(s) ensures MeanEnsures(s, r) { r := (s[0] + s[|s| - 1]) / 2; }
