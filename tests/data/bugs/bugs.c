/* Each function breaks its contract on some input. */

/*@ requires n > 1 && \valid_read(a + (0 .. n-1));
    requires \forall integer k; 0 <= k < n - 2 ==> a[k] <= a[k + 1];
    assigns \nothing;
    ensures \forall integer k; 0 <= k < n ==> a[k] <= \result; */
int last_is_largest(const int* a, int n) { return a[n - 1]; }

/*@ requires n > 1 && \valid_read(a + (0 .. n-1));
    assigns \nothing;
    ensures \result == 1 ==> \forall integer k; 0 <= k < n ==> a[k] == a[0]; */
int is_constant(const int* a, int n) { return a[0] == a[n - 1]; }

/*@ logic integer Sum(int* a, integer n) = n <= 0 ? 0 : Sum(a, n - 1) + a[n - 1]; */

/*@ requires n > 1 && \valid_read(a + (0 .. n-1));
    requires \forall integer k; 0 <= k < n ==> 0 <= a[k] <= 100;
    assigns \nothing;
    ensures \result == Sum(a, n); */
int sum_of_ends(const int* a, int n) { return a[0] + a[n - 1]; }
