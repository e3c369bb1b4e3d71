// gpugreeks::asian_geometric, for float and double, on the device and on the host.
// Printed from the Python formula; do not edit. Outputs that are not read cost nothing.
// Never compile it with fast-math.

#ifndef GPUGREEKS_HELPERS
#define GPUGREEKS_HELPERS

#ifdef __CUDACC__
#define GPUGREEKS_FUNCTION __host__ __device__ inline
#else
#define GPUGREEKS_FUNCTION inline
#endif
#ifndef __CUDACC_RTC__
#include <math.h>
#endif

namespace gpugreeks {

#ifdef __CUDA_ARCH__
template <typename T> GPUGREEKS_FUNCTION T infinity() { return __int_as_float(0x7f800000); }
template <typename T> GPUGREEKS_FUNCTION T not_a_number() { return __int_as_float(0x7fc00000); }
#else
template <typename T> GPUGREEKS_FUNCTION T infinity() { return INFINITY; }
template <typename T> GPUGREEKS_FUNCTION T not_a_number() { return NAN; }
#endif
template <typename T> GPUGREEKS_FUNCTION bool is_nan(T x) { return x != x; }
template <typename T> GPUGREEKS_FUNCTION T nan_if(bool c, T x) { return c ? not_a_number<T>() : x; }
template <typename T> GPUGREEKS_FUNCTION T larger(T a, T b) { return a > b ? a : b; }
template <typename T> GPUGREEKS_FUNCTION T smaller(T a, T b) { return a < b ? a : b; }

GPUGREEKS_FUNCTION double pow2(double k) { return ldexp(1.0, int(k)); }
GPUGREEKS_FUNCTION double mantissa(double x) { int e; return frexp(x, &e); }
GPUGREEKS_FUNCTION double exponent(double x) { int e; frexp(x, &e); return double(e); }

GPUGREEKS_FUNCTION float pow2(float k) { return ldexpf(1.0f, int(k)); }
GPUGREEKS_FUNCTION float mantissa(float x) { int e; return frexpf(x, &e); }
GPUGREEKS_FUNCTION float exponent(float x) { int e; frexpf(x, &e); return float(e); }

// A product that is zero where the weight is, even if the factor is infinite.
GPUGREEKS_FUNCTION double times(double weight, double factor) {
  return weight == 0.0 ? 0.0 : weight * factor;
}

GPUGREEKS_FUNCTION float times(float weight, float factor) {
  return weight == 0.0f ? 0.0f : weight * factor;
}

// ln(a / b), accurate near a = b and free of overflow.
GPUGREEKS_FUNCTION double log_ratio(double a, double b) {
  const double t1 = mantissa(b);
  const double t2 = mantissa(a);
  const double t3 = (t1 < t2 * 0.7071067811865476 ? 1.0 : 0.0) - (t2 * 1.4142135623730951 < t1 ? 1.0 : 0.0);
  const double t4 = t1 * pow2(t3);
  const double t5 = (t2 - t4) / (t2 + t4);
  const double t6 = t5 * t5;
  const double t7 = fma(fma(0.14796127595282332, t6, 0.15314033295099747), t6, 0.18183564981675324);
  const double t8 = fma(fma(t7, t6, 0.22222198560884446), t6, 0.28571428742505356);
  const double t9 = fma(fma(t8, t6, 0.3999999999941415), t6, 0.6666666666666734);
  const double t10 = fma(exponent(a) - exponent(b) + t3, 0.6931471805599453, fma(t5 * t6, t9, t5 + t5));
  return b == 0.0 ? infinity<double>() : t10;
}

GPUGREEKS_FUNCTION float log_ratio(float a, float b) {
  const float t1 = mantissa(b);
  const float t2 = mantissa(a);
  const float t3 = (t1 < t2 * 0.70710677f ? 1.0f : 0.0f) - (t2 * 1.4142135f < t1 ? 1.0f : 0.0f);
  const float t4 = t1 * pow2(t3);
  const float t5 = (t2 - t4) / (t2 + t4);
  const float t6 = t5 * t5;
  const float t7 = fmaf(t5 * t6, fmaf(fmaf(0.2987194f, t6, 0.39977533f), t6, 0.66666776f), t5 + t5);
  const float t8 = b == 0.0f ? infinity<float>() : fmaf(exponent(a) - exponent(b) + t3, 0.6931472f, t7);
  return t8;
}

// Mills' ratio, the normal tail over the normal density, for z >= -0.5.
GPUGREEKS_FUNCTION double mills(double z) {
  const double t1 = smaller(1000000000.0, z);
  const double t2 = fma(fma(4.762985994965875e-07, t1, 1.4850207272512522e-05), t1, 0.0002264032382474509);
  const double t3 = fma(fma(t2, t1, 0.002199485571349835), t1, 0.014984740399973082);
  const double t4 = fma(fma(t3, t1, 0.07455248194186453), t1, 0.27403571203787974);
  const double t5 = fma(fma(t4, t1, 0.7358781280710327), t1, 1.3878072893492601);
  const double t6 = fma(fma(t5, t1, 1.6749291052242203), t1, 1.0);
  const double t7 = fma(fma(4.7629859948490873e-07, t1, 1.485020727610287e-05), t1, 0.0002254506406147061);
  const double t8 = fma(fma(t7, t1, 0.0021697851853985563), t1, 0.014536695717301146);
  const double t9 = fma(fma(t8, t1, 0.07030204718028008), t1, 0.246294295130946);
  const double t10 = fma(fma(t9, t1, 0.6076806970894028), t1, 0.9730198458653455);
  return t6 / fma(z, t6, fma(t10, t1, 0.7978845608028654));
}

GPUGREEKS_FUNCTION float mills(float z) {
  const float t1 = smaller(5000.0f, z);
  const float t2 = fmaf(fmaf(0.0021575931f, t1, 0.02722503f), t1, 0.16073732f);
  const float t3 = fmaf(fmaf(fmaf(t2, t1, 0.54500437f), t1, 1.0653938f), t1, 1.0f);
  const float t4 = fmaf(fmaf(0.0021577852f, t1, 0.027213003f), t1, 0.15671448f);
  const float t5 = fmaf(z, t3, fmaf(fmaf(t4, t1, 0.486681f), t1, 0.7978846f));
  return t3 / t5;
}

}  // namespace gpugreeks

#endif  // GPUGREEKS_HELPERS

#ifndef GPUGREEKS_ASIAN_GEOMETRIC_CUH
#define GPUGREEKS_ASIAN_GEOMETRIC_CUH

namespace gpugreeks {

template <typename T> struct asian_geometric_outputs {
  T price, delta, gamma, vega, theta, rho, crho, vanna, charm, speed, colour, zomma, vomma;
  bool illegal;  // an input broke a rule, and every output is NaN
};

GPUGREEKS_FUNCTION asian_geometric_outputs<double> asian_geometric(double sign, double spot,
    double strike, double expiry, double vol, double rate, double dividend) {
  const double t1 = fabs(sign);
  const bool is2 = t1 < 1.0 || 1.0 < t1 || (fabs(spot) == infinity<double>() || spot <= 0.0);
  const bool is3 = is2 || (fabs(strike) == infinity<double>() || strike < 0.0);
  const bool is4 = is3 || (fabs(expiry) == infinity<double>() || expiry < 0.0);
  const bool is5 = is4 || (fabs(vol) == infinity<double>() || vol < 0.0) || fabs(rate) == infinity<double>();
  const bool is6 = is5 || fabs(dividend) == infinity<double>();
  const bool is7 = is_nan(sign) || is_nan(spot) || is_nan(strike) || is_nan(expiry);
  const bool is8 = is7 || is_nan(vol) || is_nan(rate) || is_nan(dividend) || is6;
  const double log_spot_over_strike = log_ratio(spot, strike);
  const double average_carry = (rate - dividend - vol * vol / 6.0) * 0.5;
  const double t9 = -average_carry * expiry;
  const double asset_discount = exp((average_carry - rate) * expiry);
  const double t10 = (spot - strike) * asset_discount - strike * (asset_discount * expm1(t9));
  const double asset = spot * asset_discount;
  const double discount = exp(-rate * expiry);
  const double cash = strike * discount;
  const double asset_less_cash = fabs(log_spot_over_strike) < 0.5 && t9 < 1.0 ? t10 : asset - cash;
  const double moneyness = log_spot_over_strike - t9;
  const double average_vol = 0.5773502691896258 * vol;
  const double root_expiry = sqrt(expiry);
  const double deviation = average_vol * root_expiry;
  const double t11 = 1.0 / deviation;
  const double t12 = times(moneyness, t11);
  const double t13 = fabs(t12);
  const double t14 = deviation * 0.5;
  const double z = t13 - t14;
  const bool is15 = z < -0.5;
  const bool is16 = 0.0 < moneyness;
  const double d1 = t12 + t14;
  const double density = exp(-0.5 * d1 * d1) * 0.3989422804014327;
  const double height = asset * density;
  const double t17 = smaller(1000000000.0, is15 ? -z : z);
  const double t18 = fma(4.762985994965875e-07, t17, 1.4850207272512522e-05);
  const double t19 = fma(t18, t17, 0.0002264032382474509);
  const double t20 = fma(t19, t17, 0.002199485571349835);
  const double t21 = fma(t20, t17, 0.014984740399973082);
  const double t22 = fma(t21, t17, 0.07455248194186453);
  const double t23 = fma(t22, t17, 0.27403571203787974);
  const double t24 = fma(t23, t17, 0.7358781280710327);
  const double t25 = fma(t24, t17, 1.3878072893492601);
  const double t26 = fma(t25, t17, 1.6749291052242203);
  const double t27 = fma(t26, t17, 1.0);
  const double t28 = fma(4.7629859948490873e-07, t17, 1.485020727610287e-05);
  const double t29 = fma(t28, t17, 0.0002254506406147061);
  const double t30 = fma(t29, t17, 0.0021697851853985563);
  const double t31 = fma(t30, t17, 0.014536695717301146);
  const double t32 = fma(t31, t17, 0.07030204718028008);
  const double t33 = fma(t32, t17, 0.246294295130946);
  const double t34 = fma(t33, t17, 0.6076806970894028);
  const double t35 = fma(t34, t17, 0.9730198458653455);
  const double t36 = fma(t35, t17, 0.7978845608028654);
  const double t37 = 1.0 / fma(t17, t27, t36);
  const double mills_near = t27 * t37;
  const double t38 = smaller(1000000000.0, is15 ? t13 + t13 : deviation);
  const double t39 = t17 + t38;
  const double t40 = fma(fma(fma(4.762985994965875e-07, t39, t18), t39, t19), t39, t20);
  const double t41 = fma(fma(fma(fma(t40, t39, t21), t39, t22), t39, t23), t39, t24);
  const double t42 = fma(fma(t41, t39, t25), t39, t26);
  const double t43 = fma(t38, t42, t27);
  const double t44 = fma(fma(fma(4.7629859948490873e-07, t39, t28), t39, t29), t39, t30);
  const double t45 = fma(fma(fma(fma(t44, t39, t31), t39, t32), t39, t33), t39, t34);
  const double t46 = fma(t45, t39, t35);
  const double t47 = 1.0 / fma(t39, t43, fma(t38, t46, t36));
  const double mills_far = t43 * t47;
  const double t48 = (is16 ? cash : asset) - height * (mills_near + mills_far);
  const double mills_difference = fma(t27, t43 + t46, -t36 * t42) * t37 * (t38 * t47);
  const double time_value = is15 ? t48 : height * mills_difference;
  const double black_price = larger(0.0, sign * asset_less_cash) + time_value;
  const bool is49 = 0.0 < sign;
  const double t50 = density * (is16 ? mills_far : mills_near);
  const double asset_weight = sign * (is49 != (is16 || is15) ? t50 : 1.0 - t50);
  const double t51 = asset_discount * asset_weight;
  const double discounted_density = asset_discount * density;
  const double per_spot = smaller(1e+308, 1.0 / spot);
  const double per_vol = 1.0 / average_vol;
  const double per_root_expiry = 1.0 / root_expiry;
  const double curvature = per_spot * per_vol * per_root_expiry;
  const double t52 = discounted_density * spot;
  const double t53 = t52 * root_expiry;
  const double drift = -vol * expiry / 6.0;
  const double t54 = spot * t51;
  const double dividend_2 = rate - average_carry;
  const double t55 = height * (is16 ? mills_near : mills_far);
  const double cash_part = sign * (is49 != (is16 && !is15) ? t55 : cash - t55);
  const double t56 = is49 ? dividend_2 * black_price - average_carry * cash_part : rate * black_price - average_carry * spot * t51;
  const double t57 = t56 - times(t52, times(average_vol * 0.5, per_root_expiry));
  const double t58 = expiry * t54;
  const double t59 = t58 * 0.5;
  const double d2_per_vol = times(t12, per_vol) - root_expiry * 0.5;
  const double t60 = times(discounted_density, -d2_per_vol);
  const double t61 = drift * t51;
  const double shift = -0.2886751345948129 * root_expiry;
  const double t62 = 0.5773502691896258 * t60 + t61 + shift * discounted_density;
  const double per_year = per_root_expiry * per_root_expiry;
  const double t63 = per_year * 0.5;
  const double d1_drift = (average_carry + average_vol * average_vol * 0.5) * 0.5 - times(log_spot_over_strike, t63);
  const double t64 = dividend_2 * t51 - times(discounted_density, times(d1_drift, t11));
  const double t65 = times(moneyness, per_year) + (expiry == 0.0 ? average_carry : 0.0);
  const double d1_per_deviation = times(t65, per_vol * per_vol) + 0.5;
  const double t66 = times(times(discounted_density, -1.0 - d1_per_deviation), curvature);
  const double t67 = times(discounted_density, dividend_2 + times(d1_drift, d1_per_deviation) + t63);
  const double d2 = t12 - t14;
  const double t68 = times(discounted_density, (d1 * d2 - 1.0) * (1.0 / vol) + drift - shift * d1);
  const double t69 = spot * (1.1547005383792517 * t60 + t61) - 0.2886751345948129 * t53;
  const double t70 = times(t53, d1 * d2_per_vol) * 0.3333333333333333 + drift * t69;

  asian_geometric_outputs<double> out;
  out.price = nan_if(is8, black_price);
  out.delta = nan_if(is8, t51);
  out.gamma = nan_if(is8, times(discounted_density, curvature));
  out.vega = nan_if(is8, 0.5773502691896258 * t53 + drift * t54);
  out.theta = nan_if(is8, t57);
  out.rho = nan_if(is8, t59 - expiry * black_price);
  out.crho = nan_if(is8, t59);
  out.vanna = nan_if(is8, t62);
  out.charm = nan_if(is8, t64);
  out.speed = nan_if(is8, t66 * per_spot);
  out.colour = nan_if(is8, times(t67, curvature));
  out.zomma = nan_if(is8, times(t68, curvature));
  out.vomma = nan_if(is8, t70 - t58 * 0.16666666666666666);
  out.illegal = is6;
  return out;
}

GPUGREEKS_FUNCTION asian_geometric_outputs<float> asian_geometric(float sign, float spot,
    float strike, float expiry, float vol, float rate, float dividend) {
  const float t1 = fabsf(sign);
  const bool is2 = t1 < 1.0f || 1.0f < t1 || (fabsf(spot) == infinity<float>() || spot <= 0.0f);
  const bool is3 = is2 || (fabsf(strike) == infinity<float>() || strike < 0.0f);
  const bool is4 = is3 || (fabsf(expiry) == infinity<float>() || expiry < 0.0f);
  const bool is5 = is4 || (fabsf(vol) == infinity<float>() || vol < 0.0f) || fabsf(rate) == infinity<float>();
  const bool is6 = is5 || fabsf(dividend) == infinity<float>();
  const bool is7 = is_nan(sign) || is_nan(spot) || is_nan(strike) || is_nan(expiry);
  const bool is8 = is7 || is_nan(vol) || is_nan(rate) || is_nan(dividend) || is6;
  const float log_spot_over_strike = log_ratio(spot, strike);
  const float average_carry = (rate - dividend - vol * vol / 6.0f) * 0.5f;
  const float t9 = -average_carry * expiry;
  const float asset_discount = expf((average_carry - rate) * expiry);
  const float t10 = (spot - strike) * asset_discount - strike * (asset_discount * expm1f(t9));
  const float asset = spot * asset_discount;
  const float discount = expf(-rate * expiry);
  const float cash = strike * discount;
  const float asset_less_cash = fabsf(log_spot_over_strike) < 0.5f && t9 < 1.0f ? t10 : asset - cash;
  const float moneyness = log_spot_over_strike - t9;
  const float average_vol = 0.57735026f * vol;
  const float root_expiry = sqrtf(expiry);
  const float deviation = average_vol * root_expiry;
  const float t11 = 1.0f / deviation;
  const float t12 = times(moneyness, t11);
  const float t13 = fabsf(t12);
  const float t14 = deviation * 0.5f;
  const float z = t13 - t14;
  const bool is15 = z < -0.5f;
  const bool is16 = 0.0f < moneyness;
  const float d1 = t12 + t14;
  const float density = expf(-0.5f * d1 * d1) * 0.3989423f;
  const float height = asset * density;
  const float t17 = smaller(5000.0f, is15 ? -z : z);
  const float t18 = fmaf(0.0021575931f, t17, 0.02722503f);
  const float t19 = fmaf(t18, t17, 0.16073732f);
  const float t20 = fmaf(t19, t17, 0.54500437f);
  const float t21 = fmaf(t20, t17, 1.0653938f);
  const float t22 = fmaf(t21, t17, 1.0f);
  const float t23 = fmaf(0.0021577852f, t17, 0.027213003f);
  const float t24 = fmaf(t23, t17, 0.15671448f);
  const float t25 = fmaf(t24, t17, 0.486681f);
  const float t26 = fmaf(t25, t17, 0.7978846f);
  const float t27 = 1.0f / fmaf(t17, t22, t26);
  const float mills_near = t22 * t27;
  const float t28 = smaller(5000.0f, is15 ? t13 + t13 : deviation);
  const float t29 = t17 + t28;
  const float t30 = fmaf(fmaf(fmaf(0.0021575931f, t29, t18), t29, t19), t29, t20);
  const float t31 = fmaf(t30, t29, t21);
  const float t32 = fmaf(t28, t31, t22);
  const float t33 = fmaf(fmaf(fmaf(0.0021577852f, t29, t23), t29, t24), t29, t25);
  const float t34 = 1.0f / fmaf(t29, t32, fmaf(t28, t33, t26));
  const float mills_far = t32 * t34;
  const float t35 = (is16 ? cash : asset) - height * (mills_near + mills_far);
  const float mills_difference = fmaf(t22, t32 + t33, -t26 * t31) * t27 * (t28 * t34);
  const float time_value = is15 ? t35 : height * mills_difference;
  const float black_price = larger(0.0f, sign * asset_less_cash) + time_value;
  const bool is36 = 0.0f < sign;
  const float t37 = density * (is16 ? mills_far : mills_near);
  const float asset_weight = sign * (is36 != (is16 || is15) ? t37 : 1.0f - t37);
  const float t38 = asset_discount * asset_weight;
  const float discounted_density = asset_discount * density;
  const float per_spot = smaller(3e+38f, 1.0f / spot);
  const float per_vol = 1.0f / average_vol;
  const float per_root_expiry = 1.0f / root_expiry;
  const float curvature = per_spot * per_vol * per_root_expiry;
  const float t39 = discounted_density * spot;
  const float t40 = t39 * root_expiry;
  const float drift = -vol * expiry / 6.0f;
  const float t41 = spot * t38;
  const float dividend_2 = rate - average_carry;
  const float t42 = height * (is16 ? mills_near : mills_far);
  const float cash_part = sign * (is36 != (is16 && !is15) ? t42 : cash - t42);
  const float t43 = is36 ? dividend_2 * black_price - average_carry * cash_part : rate * black_price - average_carry * spot * t38;
  const float t44 = t43 - times(t39, times(average_vol * 0.5f, per_root_expiry));
  const float t45 = expiry * t41;
  const float t46 = t45 * 0.5f;
  const float d2_per_vol = times(t12, per_vol) - root_expiry * 0.5f;
  const float t47 = times(discounted_density, -d2_per_vol);
  const float t48 = drift * t38;
  const float shift = -0.28867513f * root_expiry;
  const float t49 = nan_if(is8, 0.57735026f * t47 + t48 + shift * discounted_density);
  const float t50 = (average_carry + average_vol * average_vol * 0.5f) * 0.5f;
  const float per_year = per_root_expiry * per_root_expiry;
  const float t51 = per_year * 0.5f;
  const float d1_drift = t50 - times(log_spot_over_strike, t51);
  const float t52 = dividend_2 * t38 - times(discounted_density, times(d1_drift, t11));
  const float t53 = times(moneyness, per_year) + (expiry == 0.0f ? average_carry : 0.0f);
  const float d1_per_deviation = times(t53, per_vol * per_vol) + 0.5f;
  const float t54 = times(times(discounted_density, -1.0f - d1_per_deviation), curvature);
  const float t55 = times(discounted_density, dividend_2 + times(d1_drift, d1_per_deviation) + t51);
  const float d2 = t12 - t14;
  const float t56 = times(discounted_density, (d1 * d2 - 1.0f) * (1.0f / vol) + drift - shift * d1);
  const float t57 = drift * (spot * (1.1547005f * t47 + t48) - 0.28867513f * t40);
  const float t58 = times(t40, d1 * d2_per_vol) * 0.33333334f + t57 - t45 * 0.16666667f;

  asian_geometric_outputs<float> out;
  out.price = nan_if(is8, black_price);
  out.delta = nan_if(is8, t38);
  out.gamma = nan_if(is8, times(discounted_density, curvature));
  out.vega = nan_if(is8, 0.57735026f * t40 + drift * t41);
  out.theta = nan_if(is8, t44);
  out.rho = nan_if(is8, t46 - expiry * black_price);
  out.crho = nan_if(is8, t46);
  out.vanna = t49;
  out.charm = nan_if(is8, t52);
  out.speed = nan_if(is8, t54 * per_spot);
  out.colour = nan_if(is8, times(t55, curvature));
  out.zomma = nan_if(is8, times(t56, curvature));
  out.vomma = nan_if(is8, t58);
  out.illegal = is6;
  return out;
}

}  // namespace gpugreeks

#endif  // GPUGREEKS_ASIAN_GEOMETRIC_CUH
