#ifndef _MATH_H
#define _MATH_H
#define M_E 2.718281828459045
#define M_LOG2E 1.4426950408889634
#define M_LOG10E 0.4342944819032518
#define M_LN2 0.6931471805599453
#define M_LN10 2.302585092994046
#define M_PI 3.141592653589793
#define M_PI_2 1.5707963267948966
#define M_PI_4 0.7853981633974483
#define M_1_PI 0.3183098861837907
#define M_2_PI 0.6366197723675814
#define M_SQRT2 1.4142135623730951
#define M_SQRT1_2 0.7071067811865476
#define HUGE_VAL (1.0 / 0.0)
#define INFINITY (1.0f / 0.0f)
#define NAN (-(0.0f / 0.0f))
double sqrt(double), cbrt(double), floor(double), ceil(double), trunc(double), round(double), rint(double);
double nearbyint(double), fabs(double), exp(double), exp2(double), expm1(double);
double log(double), log2(double), log10(double), log1p(double);
double sin(double), cos(double), tan(double), asin(double), acos(double), atan(double);
double sinh(double), cosh(double), tanh(double);
double pow(double, double), atan2(double, double), hypot(double, double), fmod(double, double);
double remainder(double, double), fdim(double, double), fmin(double, double), fmax(double, double);
double copysign(double, double), ldexp(double, int), frexp(double, int *), modf(double, double *);
float sqrtf(float), cbrtf(float), floorf(float), ceilf(float), truncf(float), roundf(float), rintf(float);
float fabsf(float), expf(float), exp2f(float), logf(float), log2f(float), log10f(float);
float sinf(float), cosf(float), tanf(float), asinf(float), acosf(float), atanf(float), tanhf(float);
float powf(float, float), atan2f(float, float), hypotf(float, float), fmodf(float, float);
float fminf(float, float), fmaxf(float, float), copysignf(float, float), ldexpf(float, int), modff(float, float *);
double scalbn(double, int);
float fdimf(float, float), scalbnf(float, int);
long lround(double), lroundf(float), lrint(double);
long long llround(double);
int isnan(double), isinf(double), isfinite(double), signbit(double);
#endif
