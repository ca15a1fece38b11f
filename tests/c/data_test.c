// qroof_call: options, results and functions as data.
#include "expect.h"
#include "qroof.h"

#include <complex.h>
#include <math.h>
#include <string.h>

// 0.8 of (|00> + i|11>)/√2 and 0.2 of white noise. Its concurrence is 0.7.
static const double complex RHO[4][4] = {{0.45, 0, 0, -0.4 * I}, {0, 0.05}, {0, 0, 0.05}, {0.4 * I, 0, 0, 0.45}};
static const qroof_value STATE = {QROOF_MATRIX, .matrix = {4, 4, (const double *)RHO}};

static qroof *host;
static const qroof_value *results;

static qroof_status call(const char *function, size_t count, const qroof_value *arguments) {
  return qroof_call(host, &(qroof_value){QROOF_EXPRESSION, .text = function}, count, arguments, &results);
}

static bool refuses(qroof_value value, const char *text) {
  return call("type", 1, &value) != QROOF_OK && !results && strstr(qroof_message(host), text);
}

static void test_options_and_results(void) {
  const qroof_value second = {QROOF_INTEGER, .integer = 2};
  const qroof_value fields[] = {{QROOF_TABLE, "cut", .count = 1, .items = &second},
                                {QROOF_NUMBER, "base", .number = 2},
                                {QROOF_BOOLEAN, "refine", .integer = 0},
                                {QROOF_STRING, "method", .text = "default"}};
  const qroof_value arguments[] = {STATE, {QROOF_TABLE, .count = 4, .items = fields}};
  if (!EXPECT(call("q.measures.entanglement_of_formation", 2, arguments) == QROOF_OK && results->count == 1))
    return;
  const qroof_value *result = results->items, *options = qroof_field(result, "options");
  const double weight = (1 - sqrt(1 - 0.49)) / 2, bits = -weight * log2(weight) - (1 - weight) * log2(1 - weight);
  EXPECT(fabs(qroof_field(result, "value")->number - bits) < 1e-9);
  EXPECT(strcmp(result->type, "qroof.result") == 0);
  EXPECT(qroof_field(options, "cut")->items[0].integer == 2 && qroof_field(options, "refine")->kind == QROOF_BOOLEAN);
  EXPECT(qroof_field(result, "states")->count == qroof_field(result, "weights")->count);
  const qroof_value *witness = qroof_field(result, "witness");
  EXPECT(witness->matrix.rows == 4 && witness->matrix.subsystems == 2 && witness->column_dims[1] == 2);
  EXPECT(qroof_field(qroof_field(result, "absent"), "too")->kind == QROOF_NIL);
  // A result may be the argument of the call that ends its life.
  EXPECT(call("function(r) collectgarbage() return tostring(r), nil end", 1, result) == QROOF_OK);
  EXPECT(results && results->count == 2 && strstr(results->items[0].text, " bits\n"));
}

static void test_handles(void) {
  if (!EXPECT(call("function() local t = {} t.t = t return math.sqrt, t, { [5] = 1 } end", 0, NULL) == QROOF_OK))
    return;
  const qroof_value root = results->items[0], nine = {QROOF_INTEGER, .integer = 9};
  EXPECT(qroof_field(&results->items[1], "t")->kind == QROOF_HANDLE && results->items[2].kind == QROOF_HANDLE);
  EXPECT(qroof_call(host, &root, 1, &nine, &results) == QROOF_OK && results->items[0].number == 3);
  qroof_release(host, root.integer);
  qroof_release(host, root.integer);
  EXPECT(refuses(root, "released"));
}

static qroof_status linear_entropy(void *context, qroof *interpreter, const qroof_value *arguments) {
  EXPECT(arguments->count == 1);
  const qroof_value *value, formula = {QROOF_EXPRESSION, .text = "q.measures.linear_entropy.pure"};
  qroof_status status = qroof_call(interpreter, &formula, 1, arguments->items, &value);
  return status == QROOF_OK ? qroof_return(interpreter, 1, value->items) : status;
}

static qroof_status give_up(void *context, qroof *interpreter, const qroof_value *arguments) {
  qroof_return(interpreter, 1, &(qroof_value){QROOF_STRING, .text = "100% wrong"});
  return QROOF_ERROR;
}

static void count_holds(void *context, int change) {
  *(int *)context += change;
}

static void test_functions(void) {
  static int holds;
  qroof_value arguments[] = {{QROOF_FUNCTION, .function = {linear_entropy, &holds, count_holds, 1}}, STATE};
  EXPECT(call("q.roof", 2, arguments) == QROOF_OK && fabs(qroof_field(results->items, "value")->number - 0.245) < 1e-9);
  EXPECT(call("function(f) return f end", 1, arguments) == QROOF_OK && results->items[0].function.context == &holds);
  EXPECT(holds > 0);
  EXPECT(call("function(f) return f(1) end", 1, arguments) == QROOF_ERROR && *qroof_message(host));
  arguments[0].function.call = give_up;
  EXPECT(call("q.roof", 2, arguments) == QROOF_ERROR && strcmp(qroof_message(host), "100% wrong") == 0);
  EXPECT(call("collectgarbage", 0, NULL) == QROOF_OK && call("collectgarbage", 0, NULL) == QROOF_OK && holds == 0);
  EXPECT(qroof_return(host, 0, NULL) == QROOF_ERROR);
}

static void test_bad_values(void) {
  qroof_value loop = {QROOF_TABLE, .count = 1};
  loop.items = &loop;
  EXPECT(refuses(loop, "nested"));
  EXPECT(refuses((qroof_value){QROOF_TABLE, .count = 1}, "NULL"));
  EXPECT(refuses((qroof_value){QROOF_STRING}, "NULL"));
  EXPECT(refuses((qroof_value){QROOF_FUNCTION}, "NULL"));
  EXPECT(refuses((qroof_value){QROOF_MATRIX, .matrix = {0, 4, (const double *)RHO}}, "rows"));
  EXPECT(refuses((qroof_value){QROOF_MATRIX, .matrix = {4, 4, (const double *)RHO, 2, (int[]){-2, -2}}}, "dims"));
  EXPECT(call("1 +", 0, NULL) == QROOF_SYNTAX_ERROR && call("print", 1, NULL) == QROOF_ERROR);
  EXPECT(qroof_call(host, NULL, 0, NULL, &results) == QROOF_ERROR &&
         qroof_call(host, &STATE, 0, NULL, NULL) != QROOF_OK);
}

int main(void) {
  host = qroof_open();
  test_options_and_results();
  test_handles();
  test_functions();
  test_bad_values();
  qroof_close(host);
  return expect_summary();
}
