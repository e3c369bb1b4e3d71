// gpugreeks::black76, for float and double, on the device and on the host.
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

#ifndef GPUGREEKS_BLACK76_CUH
#define GPUGREEKS_BLACK76_CUH

namespace gpugreeks {

template <typename T> struct black76_outputs {
  T price, delta, gamma, vega, theta, rho, crho, vanna, charm, speed, colour, zomma, vomma;
  bool illegal;  // an input broke a rule, and every output is NaN
};

GPUGREEKS_FUNCTION black76_outputs<double> black76(double sign, double forward, double strike,
    double expiry, double vol, double rate) {
  const bool is1 = fabs(sign) == 1.0;
  const bool is2 = 0.0 < forward && forward < infinity<double>();
  const bool is3 = -infinity<double>() < rate && rate < infinity<double>();
  const bool is4 = is1 != (sign == sign) || is2 != (forward == forward) || is3 != (rate == rate);
  const bool is5 = 0.0 <= vol && vol < infinity<double>();
  const bool is6 = 0.0 <= strike && strike < infinity<double>();
  const bool is7 = 0.0 <= expiry && expiry < infinity<double>();
  const bool illegal = is4 || is5 != (vol == vol) || is6 != (strike == strike) || is7 != (expiry == expiry);
  const bool unusable = !(is1 && is2 && is3 && is5 && is6 && is7);
  const double abs_strike = fabs(strike);
  const double log_spot_over_strike = log_ratio(forward, abs_strike);
  const double t8 = -rate;
  const double abs_expiry = fabs(expiry);
  const double asset_discount = exp(larger(t8, t8) * abs_expiry);
  const double asset = forward * asset_discount;
  const double cash = abs_strike * asset_discount;
  const double asset_less_cash = fabs(log_spot_over_strike) < 0.5 ? asset_discount * (forward - abs_strike) : asset - cash;
  const double abs_vol = fabs(vol);
  const double t9 = sqrt(abs_expiry);
  const double t10 = abs_vol * t9;
  const double per_deviation = 1.0 / t10;
  const double centre = times(log_spot_over_strike, per_deviation);
  const double distance = fabs(centre);
  const double t11 = t10 * 0.5;
  const double z = distance - t11;
  const bool reflected = z < -0.5;
  const bool forward_above_strike = 0.0 < log_spot_over_strike;
  const double d1 = centre + t11;
  const double density = exp(-0.5 * d1 * d1) * 0.3989422804014327;
  const double height = asset * density;
  const double t12 = smaller(1000000000.0, reflected ? distance + distance : t10);
  const double t13 = smaller(1000000000.0, reflected ? -z : z);
  const double t14 = t13 + t12;
  const double t15 = fma(4.762985994965875e-07, t13, 1.4850207272512522e-05);
  const double t16 = fma(t15, t13, 0.0002264032382474509);
  const double t17 = fma(t16, t13, 0.002199485571349835);
  const double t18 = fma(fma(fma(4.762985994965875e-07, t14, t15), t14, t16), t14, t17);
  const double t19 = fma(t17, t13, 0.014984740399973082);
  const double t20 = fma(t19, t13, 0.07455248194186453);
  const double t21 = fma(t20, t13, 0.27403571203787974);
  const double t22 = fma(t21, t13, 0.7358781280710327);
  const double t23 = fma(fma(fma(fma(t18, t14, t19), t14, t20), t14, t21), t14, t22);
  const double t24 = fma(t22, t13, 1.3878072893492601);
  const double t25 = fma(t24, t13, 1.6749291052242203);
  const double t26 = fma(fma(t23, t14, t24), t14, t25);
  const double t27 = fma(t25, t13, 1.0);
  const double t28 = fma(t12, t26, t27);
  const double t29 = fma(4.7629859948490873e-07, t13, 1.485020727610287e-05);
  const double t30 = fma(t29, t13, 0.0002254506406147061);
  const double t31 = fma(t30, t13, 0.0021697851853985563);
  const double t32 = fma(fma(fma(4.7629859948490873e-07, t14, t29), t14, t30), t14, t31);
  const double t33 = fma(t31, t13, 0.014536695717301146);
  const double t34 = fma(t33, t13, 0.07030204718028008);
  const double t35 = fma(t34, t13, 0.246294295130946);
  const double t36 = fma(t35, t13, 0.6076806970894028);
  const double t37 = fma(fma(fma(fma(t32, t14, t33), t14, t34), t14, t35), t14, t36);
  const double t38 = fma(t36, t13, 0.9730198458653455);
  const double t39 = fma(t37, t14, t38);
  const double t40 = fma(t38, t13, 0.7978845608028654);
  const double t41 = fma(t14, t28, fma(t12, t39, t40));
  const double t42 = fma(t13, t27, t40);
  const double t43 = 1.0 / (t41 * t42);
  const double mills_far = t28 * (t43 * t42);
  const double mills_near = t27 * t41 * t43;
  const double t44 = (forward_above_strike ? cash : asset) - height * (mills_far + mills_near);
  const double mills_difference = t12 * (fma(t27, t28 + t39, -t40 * t26) * t43);
  const double time_value = reflected ? t44 : height * mills_difference;
  const double black_price = larger(0.0, sign * asset_less_cash) + time_value;
  const bool is_call = 0.0 < sign;
  const double asset_tail = density * (forward_above_strike ? mills_far : mills_near);
  const double t45 = is_call != (forward_above_strike || reflected) ? asset_tail : 1.0 - asset_tail;
  const double asset_weight = sign * t45;
  const double black_price_by_spot = asset_weight * asset_discount;
  const double t46 = sign * d1;
  const double t47 = exp(-0.5 * t46 * t46) * 0.3989422804014327;
  const double log_spot_over_strike_by_spot = 1.0 / forward;
  const double centre_by_spot = times(log_spot_over_strike_by_spot, per_deviation);
  const double t48 = sign * centre_by_spot;
  const double asset_weight_by_spot = sign * times(t47, t48);
  const double black_price_by_spot_spot = asset_discount * asset_weight_by_spot;
  const double black_price_by_vol = height * t9;
  const double t49 = exp(t8 * abs_expiry);
  const double asset_discount_by_expiry = t49 * t8;
  const double asset_by_expiry = forward * asset_discount_by_expiry;
  const double d2 = centre - t11;
  const double t50 = sign * d2;
  const double t51 = exp(-0.5 * t50 * t50) * 0.3989422804014327 * mills(fabs(t50));
  const double t52 = -sign * (0.0 < t50 ? 1.0 - t51 : t51);
  const double cash_by_expiry = abs_strike * asset_discount_by_expiry;
  const double t53 = abs_vol * (0.5 * (1.0 / t9));
  const double black_price_by_expiry = asset_weight * asset_by_expiry + t52 * cash_by_expiry + times(height, t53);
  const double theta = -black_price_by_expiry;
  const double asset_discount_by_rate = t49 * -abs_expiry;
  const double asset_by_rate = forward * asset_discount_by_rate;
  const double cash_by_rate = abs_strike * asset_discount_by_rate;
  const double black_price_by_rate = asset_weight * asset_by_rate + t52 * cash_by_rate;
  const double t54 = -(per_deviation * per_deviation);
  const double per_deviation_by_vol = t54 * t9;
  const double centre_by_vol = times(log_spot_over_strike, per_deviation_by_vol);
  const double d1_by_vol = centre_by_vol + 0.5 * t9;
  const double t55 = sign * d1_by_vol;
  const double asset_weight_by_vol = sign * times(t47, t55);
  const double black_price_by_spot_vol = asset_discount * asset_weight_by_vol;
  const double per_deviation_by_expiry = t54 * t53;
  const double centre_by_expiry = times(log_spot_over_strike, per_deviation_by_expiry);
  const double d1_by_expiry = centre_by_expiry + 0.5 * t53;
  const double t56 = sign * d1_by_expiry;
  const double asset_weight_by_expiry = sign * times(t47, t56);
  const double black_price_by_spot_expiry = asset_discount * asset_weight_by_expiry + asset_weight * asset_discount_by_expiry;
  const double charm = -black_price_by_spot_expiry;
  const double t57 = log_spot_over_strike_by_spot * log_spot_over_strike_by_spot;
  const double log_spot_over_strike_by_spot_spot = -t57;
  const double centre_by_spot_spot = times(log_spot_over_strike_by_spot_spot, per_deviation);
  const double t58 = times(times(t47, -times(t46, t48)), t48) + times(t47, sign * centre_by_spot_spot);
  const double asset_weight_by_spot_spot = sign * t58;
  const double black_price_by_spot_spot_spot = asset_discount * asset_weight_by_spot_spot;
  const double centre_by_spot_expiry = times(log_spot_over_strike_by_spot, per_deviation_by_expiry);
  const double t59 = times(times(t47, -times(t46, t56)), t48) + times(t47, sign * centre_by_spot_expiry);
  const double asset_weight_by_spot_expiry = sign * t59;
  const double black_price_by_spot_spot_expiry = asset_weight_by_spot * asset_discount_by_expiry + asset_discount * asset_weight_by_spot_expiry;
  const double colour = -black_price_by_spot_spot_expiry;
  const double centre_by_spot_vol = times(log_spot_over_strike_by_spot, per_deviation_by_vol);
  const double t60 = times(times(t47, -times(t46, t55)), t48) + times(t47, sign * centre_by_spot_vol);
  const double asset_weight_by_spot_vol = sign * t60;
  const double black_price_by_spot_spot_vol = asset_discount * asset_weight_by_spot_vol;
  const double density_by_vol = times(density, -times(d1, d1_by_vol));
  const double height_by_vol = asset * density_by_vol;
  const double black_price_by_vol_vol = t9 * height_by_vol;

  black76_outputs<double> out;
  out.price = nan_if(unusable, black_price);
  out.delta = nan_if(unusable, black_price_by_spot);
  out.gamma = nan_if(unusable, black_price_by_spot_spot);
  out.vega = nan_if(unusable, black_price_by_vol);
  out.theta = nan_if(unusable, theta);
  out.rho = nan_if(unusable, black_price_by_rate);
  out.crho = nan_if(unusable, 0.0);
  out.vanna = nan_if(unusable, black_price_by_spot_vol);
  out.charm = nan_if(unusable, charm);
  out.speed = nan_if(unusable, black_price_by_spot_spot_spot);
  out.colour = nan_if(unusable, colour);
  out.zomma = nan_if(unusable, black_price_by_spot_spot_vol);
  out.vomma = nan_if(unusable, black_price_by_vol_vol);
  out.illegal = illegal;
  return out;
}

GPUGREEKS_FUNCTION black76_outputs<float> black76(float sign, float forward, float strike,
    float expiry, float vol, float rate) {
  const bool is1 = fabsf(sign) == 1.0f;
  const bool is2 = 0.0f < forward && forward < infinity<float>();
  const bool is3 = -infinity<float>() < rate && rate < infinity<float>();
  const bool is4 = is1 != (sign == sign) || is2 != (forward == forward) || is3 != (rate == rate);
  const bool is5 = 0.0f <= vol && vol < infinity<float>();
  const bool is6 = 0.0f <= strike && strike < infinity<float>();
  const bool is7 = 0.0f <= expiry && expiry < infinity<float>();
  const bool illegal = is4 || is5 != (vol == vol) || is6 != (strike == strike) || is7 != (expiry == expiry);
  const bool unusable = !(is1 && is2 && is3 && is5 && is6 && is7);
  const float abs_strike = fabsf(strike);
  const float log_spot_over_strike = log_ratio(forward, abs_strike);
  const float t8 = -rate;
  const float abs_expiry = fabsf(expiry);
  const float asset_discount = expf(larger(t8, t8) * abs_expiry);
  const float asset = forward * asset_discount;
  const float cash = abs_strike * asset_discount;
  const float asset_less_cash = fabsf(log_spot_over_strike) < 0.5f ? asset_discount * (forward - abs_strike) : asset - cash;
  const float abs_vol = fabsf(vol);
  const float t9 = sqrtf(abs_expiry);
  const float t10 = abs_vol * t9;
  const float per_deviation = 1.0f / t10;
  const float centre = times(log_spot_over_strike, per_deviation);
  const float distance = fabsf(centre);
  const float t11 = t10 * 0.5f;
  const float z = distance - t11;
  const bool reflected = z < -0.5f;
  const bool forward_above_strike = 0.0f < log_spot_over_strike;
  const float d1 = centre + t11;
  const float density = expf(-0.5f * d1 * d1) * 0.3989423f;
  const float height = asset * density;
  const float t12 = smaller(200.0f, reflected ? distance + distance : t10);
  const float t13 = smaller(200.0f, reflected ? -z : z);
  const float t14 = t13 + t12;
  const float t15 = fmaf(0.0021575931f, t13, 0.02722503f);
  const float t16 = fmaf(t15, t13, 0.16073732f);
  const float t17 = fmaf(t16, t13, 0.54500437f);
  const float t18 = fmaf(fmaf(fmaf(0.0021575931f, t14, t15), t14, t16), t14, t17);
  const float t19 = fmaf(t17, t13, 1.0653938f);
  const float t20 = fmaf(t18, t14, t19);
  const float t21 = fmaf(t19, t13, 1.0f);
  const float t22 = fmaf(t12, t20, t21);
  const float t23 = fmaf(0.0021577852f, t13, 0.027213003f);
  const float t24 = fmaf(t23, t13, 0.15671448f);
  const float t25 = fmaf(t24, t13, 0.486681f);
  const float t26 = fmaf(fmaf(fmaf(0.0021577852f, t14, t23), t14, t24), t14, t25);
  const float t27 = fmaf(t25, t13, 0.7978846f);
  const float t28 = fmaf(t14, t22, fmaf(t12, t26, t27));
  const float t29 = fmaf(t13, t21, t27);
  const float t30 = 1.0f / (t28 * t29);
  const float mills_far = t22 * (t30 * t29);
  const float mills_near = t21 * t28 * t30;
  const float t31 = (forward_above_strike ? cash : asset) - height * (mills_far + mills_near);
  const float mills_difference = t12 * (fmaf(t21, t22 + t26, -t27 * t20) * t30);
  const float time_value = reflected ? t31 : height * mills_difference;
  const float black_price = larger(0.0f, sign * asset_less_cash) + time_value;
  const bool is_call = 0.0f < sign;
  const float asset_tail = density * (forward_above_strike ? mills_far : mills_near);
  const float t32 = is_call != (forward_above_strike || reflected) ? asset_tail : 1.0f - asset_tail;
  const float asset_weight = sign * t32;
  const float black_price_by_spot = asset_weight * asset_discount;
  const float t33 = sign * d1;
  const float t34 = expf(-0.5f * t33 * t33) * 0.3989423f;
  const float log_spot_over_strike_by_spot = 1.0f / forward;
  const float centre_by_spot = times(log_spot_over_strike_by_spot, per_deviation);
  const float t35 = sign * centre_by_spot;
  const float asset_weight_by_spot = sign * times(t34, t35);
  const float black_price_by_spot_spot = asset_discount * asset_weight_by_spot;
  const float black_price_by_vol = height * t9;
  const float t36 = expf(t8 * abs_expiry);
  const float asset_discount_by_expiry = t36 * t8;
  const float asset_by_expiry = forward * asset_discount_by_expiry;
  const float d2 = centre - t11;
  const float t37 = sign * d2;
  const float t38 = expf(-0.5f * t37 * t37) * 0.3989423f * mills(fabsf(t37));
  const float t39 = -sign * (0.0f < t37 ? 1.0f - t38 : t38);
  const float cash_by_expiry = abs_strike * asset_discount_by_expiry;
  const float t40 = abs_vol * (0.5f * (1.0f / t9));
  const float black_price_by_expiry = asset_weight * asset_by_expiry + t39 * cash_by_expiry + times(height, t40);
  const float theta = -black_price_by_expiry;
  const float asset_discount_by_rate = t36 * -abs_expiry;
  const float asset_by_rate = forward * asset_discount_by_rate;
  const float cash_by_rate = abs_strike * asset_discount_by_rate;
  const float black_price_by_rate = asset_weight * asset_by_rate + t39 * cash_by_rate;
  const float t41 = -(per_deviation * per_deviation);
  const float per_deviation_by_vol = t41 * t9;
  const float centre_by_vol = times(log_spot_over_strike, per_deviation_by_vol);
  const float d1_by_vol = centre_by_vol + 0.5f * t9;
  const float t42 = sign * d1_by_vol;
  const float asset_weight_by_vol = sign * times(t34, t42);
  const float black_price_by_spot_vol = asset_discount * asset_weight_by_vol;
  const float per_deviation_by_expiry = t41 * t40;
  const float centre_by_expiry = times(log_spot_over_strike, per_deviation_by_expiry);
  const float d1_by_expiry = centre_by_expiry + 0.5f * t40;
  const float t43 = sign * d1_by_expiry;
  const float asset_weight_by_expiry = sign * times(t34, t43);
  const float black_price_by_spot_expiry = asset_discount * asset_weight_by_expiry + asset_weight * asset_discount_by_expiry;
  const float charm = -black_price_by_spot_expiry;
  const float t44 = log_spot_over_strike_by_spot * log_spot_over_strike_by_spot;
  const float log_spot_over_strike_by_spot_spot = -t44;
  const float centre_by_spot_spot = times(log_spot_over_strike_by_spot_spot, per_deviation);
  const float t45 = times(times(t34, -times(t33, t35)), t35) + times(t34, sign * centre_by_spot_spot);
  const float asset_weight_by_spot_spot = sign * t45;
  const float black_price_by_spot_spot_spot = asset_discount * asset_weight_by_spot_spot;
  const float centre_by_spot_expiry = times(log_spot_over_strike_by_spot, per_deviation_by_expiry);
  const float t46 = times(times(t34, -times(t33, t43)), t35) + times(t34, sign * centre_by_spot_expiry);
  const float asset_weight_by_spot_expiry = sign * t46;
  const float black_price_by_spot_spot_expiry = asset_weight_by_spot * asset_discount_by_expiry + asset_discount * asset_weight_by_spot_expiry;
  const float colour = -black_price_by_spot_spot_expiry;
  const float centre_by_spot_vol = times(log_spot_over_strike_by_spot, per_deviation_by_vol);
  const float t47 = times(times(t34, -times(t33, t42)), t35) + times(t34, sign * centre_by_spot_vol);
  const float asset_weight_by_spot_vol = sign * t47;
  const float black_price_by_spot_spot_vol = asset_discount * asset_weight_by_spot_vol;
  const float density_by_vol = times(density, -times(d1, d1_by_vol));
  const float height_by_vol = asset * density_by_vol;
  const float black_price_by_vol_vol = t9 * height_by_vol;

  black76_outputs<float> out;
  out.price = nan_if(unusable, black_price);
  out.delta = nan_if(unusable, black_price_by_spot);
  out.gamma = nan_if(unusable, black_price_by_spot_spot);
  out.vega = nan_if(unusable, black_price_by_vol);
  out.theta = nan_if(unusable, theta);
  out.rho = nan_if(unusable, black_price_by_rate);
  out.crho = nan_if(unusable, 0.0f);
  out.vanna = nan_if(unusable, black_price_by_spot_vol);
  out.charm = nan_if(unusable, charm);
  out.speed = nan_if(unusable, black_price_by_spot_spot_spot);
  out.colour = nan_if(unusable, colour);
  out.zomma = nan_if(unusable, black_price_by_spot_spot_vol);
  out.vomma = nan_if(unusable, black_price_by_vol_vol);
  out.illegal = illegal;
  return out;
}

}  // namespace gpugreeks

#endif  // GPUGREEKS_BLACK76_CUH
