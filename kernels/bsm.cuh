// gpugreeks::bsm, for float and double, on the device and on the host.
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

GPUGREEKS_FUNCTION double mantissa(double x) { int e; return frexp(x, &e); }
GPUGREEKS_FUNCTION double exponent(double x) { int e; frexp(x, &e); return double(e); }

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
  const double t1 = mantissa(a);
  const double t2 = mantissa(b);
  const bool is3 = t1 * 1.4142135623730951 < t2;
  const bool is4 = t2 < t1 * 0.7071067811865476;
  const double t5 = exponent(a) - exponent(b);
  const double t6 = is4 ? t5 + 1.0 : t5;
  const double t7 = is3 ? t1 + t1 : t1;
  const double t8 = is4 ? t2 + t2 : t2;
  const double t9 = (t7 - t8) / (t7 + t8);
  const double t10 = t9 * t9;
  const double t11 = t10 * t10;
  const double t12 = fma(fma(0.15314033295099747, t11, 0.22222198560884446), t11, 0.3999999999941415);
  const double t13 = fma(fma(0.14796127595282332, t11, 0.18183564981675324), t11, 0.28571428742505356);
  const double t14 = fma(t9 * t10, fma(t12, t10, fma(t13, t11, 0.6666666666666734)), t9 + t9);
  const double t15 = b == 0.0 ? infinity<double>() : fma(is3 ? t6 - 1.0 : t6, 0.6931471805599453, t14);
  return t15;
}

GPUGREEKS_FUNCTION float log_ratio(float a, float b) {
  const float t1 = mantissa(a);
  const float t2 = mantissa(b);
  const bool is3 = t1 * 1.4142135f < t2;
  const bool is4 = t2 < t1 * 0.70710677f;
  const float t5 = exponent(a) - exponent(b);
  const float t6 = is4 ? t5 + 1.0f : t5;
  const float t7 = is3 ? t1 + t1 : t1;
  const float t8 = is4 ? t2 + t2 : t2;
  const float t9 = (t7 - t8) / (t7 + t8);
  const float t10 = t9 * t9;
  const float t11 = fmaf(0.39977533f, t10, fmaf(0.2987194f, t10 * t10, 0.66666776f));
  const float t12 = fmaf(is3 ? t6 - 1.0f : t6, 0.6931472f, fmaf(t9 * t10, t11, t9 + t9));
  return b == 0.0f ? infinity<float>() : t12;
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

#ifndef GPUGREEKS_BSM_CUH
#define GPUGREEKS_BSM_CUH

namespace gpugreeks {

template <typename T> struct bsm_outputs {
  T price, delta, gamma, vega, theta, rho, crho, vanna, charm, speed, colour, zomma, vomma;
  bool illegal;  // an input broke a rule, and every output is NaN
};

GPUGREEKS_FUNCTION bsm_outputs<double> bsm(double sign, double spot, double strike,
    double expiry, double vol, double rate, double dividend) {
  const bool is1 = fabs(sign) == 1.0;
  const bool is2 = 0.0 < spot && spot < infinity<double>();
  const bool is3 = -infinity<double>() < rate && rate < infinity<double>();
  const bool is4 = is1 != (sign == sign) || is2 != (spot == spot) || is3 != (rate == rate);
  const bool is5 = -infinity<double>() < dividend && dividend < infinity<double>();
  const bool is6 = 0.0 <= vol && vol < infinity<double>();
  const bool is7 = is4 || is5 != (dividend == dividend) || is6 != (vol == vol);
  const bool is8 = 0.0 <= strike && strike < infinity<double>();
  const bool is9 = 0.0 <= expiry && expiry < infinity<double>();
  const bool illegal = is7 || is8 != (strike == strike) || is9 != (expiry == expiry);
  const bool unusable = !(is1 && is2 && is3 && is5 && is6 && is8 && is9);
  const double abs_strike = fabs(strike);
  const double log_spot_over_strike = log_ratio(spot, abs_strike);
  const double abs_expiry = fabs(expiry);
  const double t10 = exp(larger(-rate, -dividend) * abs_expiry);
  const double carry = rate - dividend;
  const bool is11 = 0.0 < carry;
  const double t12 = -fabs(carry) * abs_expiry;
  const double t13 = exp(t12);
  const double asset_discount = t10 * (is11 ? 1.0 : t13);
  const double discount_spread = t10 * -expm1(t12);
  const double t14 = asset_discount * (spot - abs_strike) + discount_spread * (is11 ? abs_strike : -abs_strike);
  const double asset = spot * asset_discount;
  const double discount = t10 * (is11 ? t13 : 1.0);
  const double cash = abs_strike * discount;
  const double asset_less_cash = fabs(log_spot_over_strike) < 0.5 ? t14 : asset - cash;
  const double moneyness = log_spot_over_strike + carry * abs_expiry;
  const double abs_vol = fabs(vol);
  const double root_expiry = sqrt(abs_expiry);
  const double deviation = abs_vol * root_expiry;
  const double per_deviation = 1.0 / deviation;
  const double centre = times(moneyness, per_deviation);
  const double distance = fabs(centre);
  const double t15 = deviation * 0.5;
  const double z = distance - t15;
  const bool reflected = z < -0.5;
  const bool forward_above_strike = 0.0 < moneyness;
  const double d1 = centre + t15;
  const double density = exp(-0.5 * d1 * d1) * 0.3989422804014327;
  const double height = asset * density;
  const double t16 = smaller(1000000000.0, reflected ? distance + distance : deviation);
  const double t17 = smaller(1000000000.0, reflected ? -z : z);
  const double t18 = t17 + t16;
  const double t19 = fma(4.762985994965875e-07, t17, 1.4850207272512522e-05);
  const double t20 = fma(t19, t17, 0.0002264032382474509);
  const double t21 = fma(t20, t17, 0.002199485571349835);
  const double t22 = fma(fma(fma(4.762985994965875e-07, t18, t19), t18, t20), t18, t21);
  const double t23 = fma(t21, t17, 0.014984740399973082);
  const double t24 = fma(t23, t17, 0.07455248194186453);
  const double t25 = fma(t24, t17, 0.27403571203787974);
  const double t26 = fma(t25, t17, 0.7358781280710327);
  const double t27 = fma(fma(fma(fma(t22, t18, t23), t18, t24), t18, t25), t18, t26);
  const double t28 = fma(t26, t17, 1.3878072893492601);
  const double t29 = fma(t28, t17, 1.6749291052242203);
  const double t30 = fma(fma(t27, t18, t28), t18, t29);
  const double t31 = fma(t29, t17, 1.0);
  const double t32 = fma(t16, t30, t31);
  const double t33 = fma(4.7629859948490873e-07, t17, 1.485020727610287e-05);
  const double t34 = fma(t33, t17, 0.0002254506406147061);
  const double t35 = fma(t34, t17, 0.0021697851853985563);
  const double t36 = fma(fma(fma(4.7629859948490873e-07, t18, t33), t18, t34), t18, t35);
  const double t37 = fma(t35, t17, 0.014536695717301146);
  const double t38 = fma(t37, t17, 0.07030204718028008);
  const double t39 = fma(t38, t17, 0.246294295130946);
  const double t40 = fma(t39, t17, 0.6076806970894028);
  const double t41 = fma(fma(fma(fma(t36, t18, t37), t18, t38), t18, t39), t18, t40);
  const double t42 = fma(t40, t17, 0.9730198458653455);
  const double t43 = fma(t41, t18, t42);
  const double t44 = fma(t42, t17, 0.7978845608028654);
  const double t45 = fma(t18, t32, fma(t16, t43, t44));
  const double t46 = fma(t17, t31, t44);
  const double t47 = 1.0 / (t45 * t46);
  const double mills_far = t32 * (t47 * t46);
  const double mills_near = t31 * t45 * t47;
  const double t48 = (forward_above_strike ? cash : asset) - height * (mills_far + mills_near);
  const double mills_difference = t16 * (fma(t31, t32 + t43, -t44 * t30) * t47);
  const double time_value = reflected ? t48 : height * mills_difference;
  const double black_price = larger(0.0, sign * asset_less_cash) + time_value;
  const bool is_call = 0.0 < sign;
  const double asset_tail = density * (forward_above_strike ? mills_far : mills_near);
  const double t49 = is_call != (forward_above_strike || reflected) ? asset_tail : 1.0 - asset_tail;
  const double asset_weight = sign * t49;
  const double delta = asset_discount * asset_weight;
  const double discounted_density = asset_discount * density;
  const double per_spot = smaller(1e+308, 1.0 / spot);
  const double per_vol = 1.0 / abs_vol;
  const double per_root_expiry = 1.0 / root_expiry;
  const double curvature = per_spot * per_vol * per_root_expiry;
  const double gamma = times(discounted_density, curvature);
  const double t50 = discounted_density * spot;
  const double vega = t50 * root_expiry;
  const double cash_tail = height * (forward_above_strike ? mills_near : mills_far);
  const double t51 = is_call != (forward_above_strike && !reflected) ? cash_tail : cash - cash_tail;
  const double cash_part = sign * t51;
  const double t52 = is_call ? dividend * black_price - carry * cash_part : rate * black_price - carry * spot * delta;
  const double theta = t52 - times(t50, times(abs_vol * 0.5, per_root_expiry));
  const double rho = abs_expiry * cash_part;
  const double crho = abs_expiry * (spot * delta);
  const double d2_per_vol = times(centre, per_vol) - root_expiry * 0.5;
  const double vanna = times(discounted_density, -d2_per_vol);
  const double per_year = per_root_expiry * per_root_expiry;
  const double t53 = per_year * 0.5;
  const double d1_drift = (carry + abs_vol * abs_vol * 0.5) * 0.5 - times(log_spot_over_strike, t53);
  const double t54 = times(discounted_density, times(d1_drift, per_deviation));
  const double charm = dividend * delta - t54;
  const double t55 = times(moneyness, per_year) + (abs_expiry == 0.0 ? carry : 0.0);
  const double d1_per_deviation = times(t55, per_vol * per_vol) + 0.5;
  const double t56 = times(times(discounted_density, -1.0 - d1_per_deviation), curvature);
  const double speed = t56 * per_spot;
  const double t57 = times(discounted_density, dividend + times(d1_drift, d1_per_deviation) + t53);
  const double colour = times(t57, curvature);
  const double d2 = centre - t15;
  const double zomma = times(times(discounted_density, d1 * d2 - 1.0), curvature * per_vol);
  const double vomma = times(vega, d1 * d2_per_vol);

  bsm_outputs<double> out;
  out.price = nan_if(unusable, black_price);
  out.delta = nan_if(unusable, delta);
  out.gamma = nan_if(unusable, gamma);
  out.vega = nan_if(unusable, vega);
  out.theta = nan_if(unusable, theta);
  out.rho = nan_if(unusable, rho);
  out.crho = nan_if(unusable, crho);
  out.vanna = nan_if(unusable, vanna);
  out.charm = nan_if(unusable, charm);
  out.speed = nan_if(unusable, speed);
  out.colour = nan_if(unusable, colour);
  out.zomma = nan_if(unusable, zomma);
  out.vomma = nan_if(unusable, vomma);
  out.illegal = illegal;
  return out;
}

GPUGREEKS_FUNCTION bsm_outputs<float> bsm(float sign, float spot, float strike, float expiry,
    float vol, float rate, float dividend) {
  const bool is1 = fabsf(sign) == 1.0f;
  const bool is2 = 0.0f < spot && spot < infinity<float>();
  const bool is3 = -infinity<float>() < rate && rate < infinity<float>();
  const bool is4 = is1 != (sign == sign) || is2 != (spot == spot) || is3 != (rate == rate);
  const bool is5 = -infinity<float>() < dividend && dividend < infinity<float>();
  const bool is6 = 0.0f <= vol && vol < infinity<float>();
  const bool is7 = is4 || is5 != (dividend == dividend) || is6 != (vol == vol);
  const bool is8 = 0.0f <= strike && strike < infinity<float>();
  const bool is9 = 0.0f <= expiry && expiry < infinity<float>();
  const bool illegal = is7 || is8 != (strike == strike) || is9 != (expiry == expiry);
  const bool unusable = !(is1 && is2 && is3 && is5 && is6 && is8 && is9);
  const float abs_strike = fabsf(strike);
  const float log_spot_over_strike = log_ratio(spot, abs_strike);
  const float abs_expiry = fabsf(expiry);
  const float t10 = expf(larger(-rate, -dividend) * abs_expiry);
  const float carry = rate - dividend;
  const bool is11 = 0.0f < carry;
  const float t12 = -fabsf(carry) * abs_expiry;
  const float t13 = expf(t12);
  const float asset_discount = t10 * (is11 ? 1.0f : t13);
  const float discount_spread = t10 * -expm1f(t12);
  const float t14 = asset_discount * (spot - abs_strike) + discount_spread * (is11 ? abs_strike : -abs_strike);
  const float asset = spot * asset_discount;
  const float discount = t10 * (is11 ? t13 : 1.0f);
  const float cash = abs_strike * discount;
  const float asset_less_cash = fabsf(log_spot_over_strike) < 0.5f ? t14 : asset - cash;
  const float moneyness = log_spot_over_strike + carry * abs_expiry;
  const float abs_vol = fabsf(vol);
  const float root_expiry = sqrtf(abs_expiry);
  const float deviation = abs_vol * root_expiry;
  const float per_deviation = 1.0f / deviation;
  const float centre = times(moneyness, per_deviation);
  const float distance = fabsf(centre);
  const float t15 = deviation * 0.5f;
  const float z = distance - t15;
  const bool reflected = z < -0.5f;
  const bool forward_above_strike = 0.0f < moneyness;
  const float d1 = centre + t15;
  const float density = expf(-0.5f * d1 * d1) * 0.3989423f;
  const float height = asset * density;
  const float t16 = smaller(200.0f, reflected ? distance + distance : deviation);
  const float t17 = smaller(200.0f, reflected ? -z : z);
  const float t18 = t17 + t16;
  const float t19 = fmaf(0.0021575931f, t17, 0.02722503f);
  const float t20 = fmaf(t19, t17, 0.16073732f);
  const float t21 = fmaf(t20, t17, 0.54500437f);
  const float t22 = fmaf(fmaf(fmaf(0.0021575931f, t18, t19), t18, t20), t18, t21);
  const float t23 = fmaf(t21, t17, 1.0653938f);
  const float t24 = fmaf(t22, t18, t23);
  const float t25 = fmaf(t23, t17, 1.0f);
  const float t26 = fmaf(t16, t24, t25);
  const float t27 = fmaf(0.0021577852f, t17, 0.027213003f);
  const float t28 = fmaf(t27, t17, 0.15671448f);
  const float t29 = fmaf(t28, t17, 0.486681f);
  const float t30 = fmaf(fmaf(fmaf(0.0021577852f, t18, t27), t18, t28), t18, t29);
  const float t31 = fmaf(t29, t17, 0.7978846f);
  const float t32 = fmaf(t18, t26, fmaf(t16, t30, t31));
  const float t33 = fmaf(t17, t25, t31);
  const float t34 = 1.0f / (t32 * t33);
  const float mills_far = t26 * (t34 * t33);
  const float mills_near = t25 * t32 * t34;
  const float t35 = (forward_above_strike ? cash : asset) - height * (mills_far + mills_near);
  const float mills_difference = t16 * (fmaf(t25, t26 + t30, -t31 * t24) * t34);
  const float time_value = reflected ? t35 : height * mills_difference;
  const float black_price = larger(0.0f, sign * asset_less_cash) + time_value;
  const bool is_call = 0.0f < sign;
  const float asset_tail = density * (forward_above_strike ? mills_far : mills_near);
  const float t36 = is_call != (forward_above_strike || reflected) ? asset_tail : 1.0f - asset_tail;
  const float asset_weight = sign * t36;
  const float delta = asset_discount * asset_weight;
  const float discounted_density = asset_discount * density;
  const float per_spot = smaller(3e+38f, 1.0f / spot);
  const float per_vol = 1.0f / abs_vol;
  const float per_root_expiry = 1.0f / root_expiry;
  const float curvature = per_spot * per_vol * per_root_expiry;
  const float gamma = times(discounted_density, curvature);
  const float t37 = discounted_density * spot;
  const float vega = t37 * root_expiry;
  const float cash_tail = height * (forward_above_strike ? mills_near : mills_far);
  const float t38 = is_call != (forward_above_strike && !reflected) ? cash_tail : cash - cash_tail;
  const float cash_part = sign * t38;
  const float t39 = is_call ? dividend * black_price - carry * cash_part : rate * black_price - carry * spot * delta;
  const float theta = t39 - times(t37, times(abs_vol * 0.5f, per_root_expiry));
  const float rho = abs_expiry * cash_part;
  const float crho = abs_expiry * (spot * delta);
  const float d2_per_vol = times(centre, per_vol) - root_expiry * 0.5f;
  const float vanna = times(discounted_density, -d2_per_vol);
  const float per_year = per_root_expiry * per_root_expiry;
  const float t40 = per_year * 0.5f;
  const float d1_drift = (carry + abs_vol * abs_vol * 0.5f) * 0.5f - times(log_spot_over_strike, t40);
  const float t41 = times(discounted_density, times(d1_drift, per_deviation));
  const float charm = dividend * delta - t41;
  const float t42 = times(moneyness, per_year) + (abs_expiry == 0.0f ? carry : 0.0f);
  const float d1_per_deviation = times(t42, per_vol * per_vol) + 0.5f;
  const float t43 = times(times(discounted_density, -1.0f - d1_per_deviation), curvature);
  const float speed = t43 * per_spot;
  const float t44 = times(discounted_density, dividend + times(d1_drift, d1_per_deviation) + t40);
  const float colour = times(t44, curvature);
  const float d2 = centre - t15;
  const float zomma = times(times(discounted_density, d1 * d2 - 1.0f), curvature * per_vol);
  const float vomma = times(vega, d1 * d2_per_vol);

  bsm_outputs<float> out;
  out.price = nan_if(unusable, black_price);
  out.delta = nan_if(unusable, delta);
  out.gamma = nan_if(unusable, gamma);
  out.vega = nan_if(unusable, vega);
  out.theta = nan_if(unusable, theta);
  out.rho = nan_if(unusable, rho);
  out.crho = nan_if(unusable, crho);
  out.vanna = nan_if(unusable, vanna);
  out.charm = nan_if(unusable, charm);
  out.speed = nan_if(unusable, speed);
  out.colour = nan_if(unusable, colour);
  out.zomma = nan_if(unusable, zomma);
  out.vomma = nan_if(unusable, vomma);
  out.illegal = illegal;
  return out;
}

}  // namespace gpugreeks

#endif  // GPUGREEKS_BSM_CUH
